// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// Holds Ether, and makes any call that enough of its owners have signed.
contract Wallet {
    struct Signature {
        uint8 v;
        bytes32 r;
        bytes32 s;
    }

    uint256 public immutable threshold;
    uint256 public nonce;
    mapping(address => bool) public isOwner;

    constructor(address[] memory owners, uint256 threshold_) {
        uint256 count = owners.length;
        require(threshold_ != 0 && threshold_ <= count, "threshold");
        threshold = threshold_;
        unchecked {
            for (uint256 i; i < count; ++i) {
                address owner = owners[i];
                require(!isOwner[owner], "owner");
                isOwner[owner] = true;
            }
        }
    }

    receive() external payable {}

    /// The signatures come in ascending order of their signers, so that nobody counts twice.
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
        address previous;
        unchecked {
            for (uint256 i; i < signatures.length; ++i) {
                Signature calldata signature = signatures[i];
                address signer = ecrecover(hash, signature.v, signature.r, signature.s);
                require(signer != address(0));
                require(signer > previous && isOwner[signer], "signer");
                previous = signer;
            }
        }
    }
}
