// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";

contract OpenZeppelinToken is ERC20 {
    constructor(uint256 supply) ERC20("", "") {
        _mint(msg.sender, supply);
    }
}
