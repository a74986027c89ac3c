// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// Records who presented which bytes, and when.
contract Notary {
    struct Record {
        address owner;
        uint64 time;
        bytes data;
    }

    mapping(bytes32 => Record) private stored;

    /// The key covers the sender, so that nobody can take another's place by sending first.
    function notarize(bytes calldata data) external returns (bytes32 key) {
        key = keccak256(abi.encodePacked(msg.sender, data));
        Record storage record = stored[key];
        require(record.owner == address(0), "known");
        record.owner = msg.sender;
        record.time = uint64(block.timestamp);
        record.data = data;
    }

    function records(bytes32 key) external view returns (Record memory) {
        return stored[key];
    }
}
