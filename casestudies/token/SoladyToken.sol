// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {ERC20} from "solady/src/tokens/ERC20.sol";

contract SoladyToken is ERC20 {
    constructor(uint256 supply) {
        _mint(msg.sender, supply);
    }

    function name() public pure override returns (string memory) {}

    function symbol() public pure override returns (string memory) {}

    /// The other tokens know nothing of Permit2, so this one should not pay for it.
    function _givePermit2InfiniteAllowance() internal pure override returns (bool) {
        return false;
    }
}
