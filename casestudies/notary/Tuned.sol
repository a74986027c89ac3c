// SPDX-License-Identifier: MIT
pragma solidity ^0.8.5;

/// Word 0 of a record: the first 4 bytes of data, the length (24 bits), the time (40), the owner.
/// Differs from the baseline only after the year 36812, or for 16 MiB of data, which no block holds.
contract Tuned {
    struct Record {
        address owner;
        uint64 time;
        bytes data;
    }

    mapping(bytes32 => uint256[1 << 32]) private stored;

    function notarize(bytes calldata data) external returns (bytes32 key) {
        unchecked {
            key = keccak256(abi.encodePacked(msg.sender, data));
            uint256[1 << 32] storage words = stored[key];
            require(words[0] == 0, "known");
            words[0] =
                uint256(bytes32(bytes4(bytes32(data)))) |
                (data.length << 200) |
                (block.timestamp << 160) |
                uint160(msg.sender);
            for (uint256 i = 4; i < data.length; i += 32) words[i] = uint256(bytes32(data[i:]));
        }
    }

    function records(bytes32 key) external view returns (Record memory record) {
        unchecked {
            uint256[1 << 32] storage words = stored[key];
            uint256 head = words[0];
            uint256 length = uint24(head >> 200);
            bytes memory data = new bytes(length);
            for (uint256 i; i < length; ++i) {
                data[i] =
                    i < 4 ? bytes32(head)[i] : bytes32(words[i - ((i - 4) & 31)])[(i - 4) & 31];
            }
            return Record(address(uint160(head)), uint40(head >> 160), data);
        }
    }
}
