// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// Logs what it is sent, so that the variants' calls can be compared.
contract Target {
    event Called(uint256 value, bytes32 dataHash);

    function refuse() external pure {
        revert("refused");
    }

    fallback() external payable {
        emit Called(msg.value, keccak256(msg.data));
    }
}
