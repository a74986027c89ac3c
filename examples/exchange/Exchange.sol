// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

interface IERC20 {
    function transfer(address to, uint256 value) external returns (bool);

    function transferFrom(address from, address to, uint256 value) external returns (bool);
}

/// A constant-product exchange between two ERC-20 tokens, with a fee of 0.3%.
contract Exchange {
    IERC20 private immutable tokenA;
    IERC20 private immutable tokenB;

    uint128 public reserveA;
    uint128 public reserveB;
    uint256 public totalShares;
    mapping(address => uint256) public shares;

    event Swap(address indexed trader, bool sellsA, uint128 sold, uint128 bought);

    constructor(IERC20 tokenA_, IERC20 tokenB_) {
        tokenA = tokenA_;
        tokenB = tokenB_;
    }

    function deposit(uint128 a, uint128 mostB) external returns (uint256 minted) {
        (uint128 heldA, uint128 heldB) = (reserveA, reserveB);
        uint256 total = totalShares;
        uint256 b;
        if (total == 0) {
            (minted, b) = (a, mostB);
        } else {
            // Two factors of 128 bits cannot overflow, and shares imply reserves.
            unchecked {
                b = (uint256(a) * heldB + heldA - 1) / heldA;
            }
            minted = (a * total) / heldA;
        }
        require(minted != 0 && b != 0, "amount");
        require(b <= mostB, "price");
        (reserveA, reserveB) = (heldA + a, heldB + uint128(b));
        totalShares = total + minted;
        unchecked {
            shares[msg.sender] += minted;
        }
        take(tokenA, a);
        take(tokenB, b);
    }

    function withdraw(uint256 burned) external returns (uint256 a, uint256 b) {
        (uint128 heldA, uint128 heldB) = (reserveA, reserveB);
        (uint256 total, uint256 held) = (totalShares, shares[msg.sender]);
        require(burned != 0 && burned <= held, "amount");
        a = (burned * heldA) / total;
        b = (burned * heldB) / total;
        // No more is burned than there is.
        unchecked {
            (reserveA, reserveB) = (heldA - uint128(a), heldB - uint128(b));
            totalShares = total - burned;
            shares[msg.sender] = held - burned;
        }
        give(tokenA, a);
        give(tokenB, b);
    }

    function swap(bool sellsA, uint128 sold, uint128 least) external returns (uint128 bought) {
        (uint128 a, uint128 b) = (reserveA, reserveB);
        bought = sellsA ? quote(sold, a, b) : quote(sold, b, a);
        require(bought != 0 && bought >= least, "price");
        (reserveA, reserveB) = sellsA ? (a + sold, b - bought) : (a - bought, b + sold);
        (IERC20 paidIn, IERC20 paidOut) = sellsA ? (tokenA, tokenB) : (tokenB, tokenA);
        emit Swap(msg.sender, sellsA, sold, bought);
        take(paidIn, sold);
        give(paidOut, bought);
    }

    function quote(
        uint256 sold,
        uint256 reserveIn,
        uint256 reserveOut
    ) private pure returns (uint128) {
        uint256 net;
        uint256 pool;
        unchecked {
            net = sold * 997;
            pool = reserveIn * 1000 + net;
        }
        return uint128((net * reserveOut) / pool);
    }

    function take(IERC20 token, uint256 value) private {
        require(token.transferFrom(msg.sender, address(this), value));
    }

    function give(IERC20 token, uint256 value) private {
        require(token.transfer(msg.sender, value));
    }
}
