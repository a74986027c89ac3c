// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ERC20} from "solady/src/tokens/ERC20.sol";

/// It adds what the workload needs and Solady leaves out: EIP-5267, and the check on `s`.
contract Coin is ERC20 {
    uint256 private constant HALF_ORDER =
        0x7fffffffffffffffffffffffffffffff5d576e7357a4501ddfe92f46681b20a0;

    constructor(uint256 supply) {
        _mint(msg.sender, supply);
    }

    function name() public pure override returns (string memory) {
        return "Coin";
    }

    function symbol() public pure override returns (string memory) {
        return "COIN";
    }

    function permit(
        address owner,
        address spender,
        uint256 value,
        uint256 deadline,
        uint8 v,
        bytes32 r,
        bytes32 s
    ) public override {
        require(uint256(s) <= HALF_ORDER);
        super.permit(owner, spender, value, deadline, v, r, s);
    }

    function eip712Domain()
        external
        view
        returns (bytes1, string memory, string memory, uint256, address, bytes32, uint256[] memory)
    {
        return (0x0f, "Coin", "1", block.chainid, address(this), 0, new uint256[](0));
    }

    function _constantNameHash() internal pure override returns (bytes32) {
        return keccak256("Coin");
    }

    /// The other variants know nothing of Permit2, so this one should not pay for it.
    function _givePermit2InfiniteAllowance() internal pure override returns (bool) {
        return false;
    }
}
