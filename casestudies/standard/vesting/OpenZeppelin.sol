// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {VestingWallet} from "@openzeppelin/contracts/finance/VestingWallet.sol";

contract Vesting is VestingWallet {
    constructor(
        address beneficiary,
        uint64 start_,
        uint64 duration_
    ) payable VestingWallet(beneficiary, start_, duration_) {}
}
