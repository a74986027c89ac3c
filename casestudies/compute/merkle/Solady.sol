// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {MerkleProofLib} from "solady/src/utils/MerkleProofLib.sol";
import {MerkleTreeLib} from "solady/src/utils/MerkleTreeLib.sol";

contract Merkle {
    function verify(
        bytes32[] calldata proof,
        bytes32 expected,
        bytes32 leaf
    ) external pure returns (bool) {
        return MerkleProofLib.verifyCalldata(proof, expected, leaf);
    }

    function root(bytes32[] calldata leaves) external pure returns (bytes32) {
        return MerkleTreeLib.root(MerkleTreeLib.build(leaves));
    }
}
