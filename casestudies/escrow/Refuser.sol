// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// Has no `receive` function, so every payment to it fails.
contract Refuser {}
