// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// A lock is two slots: the payer beside the expiry, and the payee beside the amount.
/// Differs only for 2^96 wei, which is more than exists, and for times beyond 2^96.
contract Tuned {
    struct Lock {
        address payer;
        address payee;
        uint256 amount;
        uint256 expiry;
    }

    mapping(bytes32 => uint256[2]) private stored;

    event Claimed(bytes32 secret);

    function lock(bytes32 hash, address payee, uint256 duration) external payable {
        require(duration <= 30 days, "duration");
        uint256[2] storage words = stored[hash];
        require(words[0] == 0, "known");
        unchecked {
            words[0] = ((block.timestamp + duration) << 160) | uint160(msg.sender);
        }
        words[1] = (msg.value << 160) | uint160(payee);
    }

    function claim(bytes32 secret) external {
        (uint256 head, uint256 tail) = release(keccak256(abi.encode(secret)));
        require(block.timestamp < head >> 160, "expired");
        emit Claimed(secret);
        pay(address(uint160(tail)), tail >> 160);
    }

    function refund(bytes32 hash) external {
        (uint256 head, uint256 tail) = release(hash);
        require(block.timestamp >= head >> 160, "early");
        pay(address(uint160(head)), tail >> 160);
    }

    function locks(bytes32 hash) external view returns (Lock memory) {
        (uint256 head, uint256 tail) = (stored[hash][0], stored[hash][1]);
        return Lock(address(uint160(head)), address(uint160(tail)), tail >> 160, head >> 160);
    }

    function release(bytes32 hash) private returns (uint256 head, uint256 tail) {
        uint256[2] storage words = stored[hash];
        (head, tail) = (words[0], words[1]);
        require(head != 0, "unknown");
        (words[0], words[1]) = (0, 0);
    }

    function pay(address to, uint256 amount) private {
        (bool paid, ) = to.call{value: amount}("");
        require(paid);
    }
}
