// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// The first ten owners lie in the code, so checking a signer reads no storage. Any further owner
/// has a slot.
contract Tuned {
    struct Signature {
        uint8 v;
        bytes32 r;
        bytes32 s;
    }

    uint256 private constant IN_CODE = 10;

    uint256 public immutable threshold;
    uint256 public nonce;
    mapping(uint256 => uint256) private further;

    uint256 private immutable owner0;
    uint256 private immutable owner1;
    uint256 private immutable owner2;
    uint256 private immutable owner3;
    uint256 private immutable owner4;
    uint256 private immutable owner5;
    uint256 private immutable owner6;
    uint256 private immutable owner7;
    uint256 private immutable owner8;
    uint256 private immutable owner9;

    constructor(address[] memory owners, uint256 threshold_) {
        uint256 count = owners.length;
        require(threshold_ != 0 && threshold_ <= count, "threshold");
        threshold = threshold_;
        unchecked {
            for (uint256 i = 1; i < count; ++i) {
                address owner = owners[i];
                bool known;
                for (uint256 j; j < i && j < IN_CODE; ++j) known = known || owners[j] == owner;
                if (i >= IN_CODE) known = known || further[uint160(owner)]++ != 0;
                require(!known, "owner");
            }
        }
        owner0 = nth(owners, 0);
        owner1 = nth(owners, 1);
        owner2 = nth(owners, 2);
        owner3 = nth(owners, 3);
        owner4 = nth(owners, 4);
        owner5 = nth(owners, 5);
        owner6 = nth(owners, 6);
        owner7 = nth(owners, 7);
        owner8 = nth(owners, 8);
        owner9 = nth(owners, 9);
    }

    receive() external payable {}

    function execute(
        address to,
        uint256 amount,
        bytes calldata data,
        uint256 expiry,
        Signature[] calldata signatures
    ) external {
        require(block.timestamp <= expiry, "expired");
        require(signatures.length >= threshold, "threshold");
        unchecked {
            verify(digest(nonce++, expiry, to, amount, data), signatures);
        }
        (bool done, ) = to.call{value: amount}(data);
        require(done, "call");
    }

    function isOwner(address who) external view returns (bool) {
        return owns(uint160(who));
    }

    /// Fewer than ten owners repeat.
    function nth(address[] memory owners, uint256 index) private pure returns (uint256) {
        return uint160(owners[index % owners.length]);
    }

    function owns(uint256 who) private view returns (bool) {
        if (who == owner0 || who == owner1 || who == owner2) return true;
        if (who == owner3 || who == owner4 || who == owner5) return true;
        if (who == owner6 || who == owner7 || who == owner8) return true;
        return who == owner9 || further[who] != 0;
    }

    function digest(
        uint256 number,
        uint256 expiry,
        address to,
        uint256 amount,
        bytes calldata data
    ) private view returns (bytes32) {
        bytes32 order = keccak256(
            abi.encodePacked(block.chainid, address(this), number, expiry, to, amount, data)
        );
        return keccak256(abi.encodePacked("\x19Ethereum Signed Message:\n32", order));
    }

    function verify(bytes32 hash, Signature[] calldata signatures) private view {
        uint256 previous;
        unchecked {
            for (uint256 i; i < signatures.length; ++i) {
                Signature calldata signature = signatures[i];
                uint256 signer = uint160(ecrecover(hash, signature.v, signature.r, signature.s));
                require(signer != 0);
                require(signer > previous && owns(signer), "signer");
                previous = signer;
            }
        }
    }
}
