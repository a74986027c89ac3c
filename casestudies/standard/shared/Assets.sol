// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// Just enough of a token to be held. Anyone mints, and nobody needs an allowance.
abstract contract Balances {
    mapping(address => uint256) public balanceOf;

    event Moved(address by, address from, address to, uint256 value);

    function mint(address to, uint256 value) external {
        balanceOf[to] += value;
    }

    /// Fails if the balance is too low, or the receiver is the address 0xdead.
    function move(address from, address to, uint256 value) internal returns (bool) {
        if (balanceOf[from] < value || to == address(0xdead)) return false;
        balanceOf[from] -= value;
        balanceOf[to] += value;
        emit Moved(msg.sender, from, to, value);
        return true;
    }
}

/// Answers `true`, or reverts.
contract Usual is Balances {
    uint8 public constant decimals = 6;

    function transfer(address to, uint256 value) external returns (bool) {
        return transferFrom(msg.sender, to, value);
    }

    function transferFrom(address from, address to, uint256 value) public returns (bool) {
        require(move(from, to, value), "failed");
        return true;
    }
}

/// Answers nothing, or reverts. It states no decimals.
contract Mute is Balances {
    function transfer(address to, uint256 value) external {
        transferFrom(msg.sender, to, value);
    }

    function transferFrom(address from, address to, uint256 value) public {
        require(move(from, to, value));
    }
}

/// Answers `false` where others revert. Its decimals do not fit a byte.
contract Lenient is Balances {
    uint256 public constant decimals = 256;

    function transfer(address to, uint256 value) external returns (bool) {
        return move(msg.sender, to, value);
    }

    function transferFrom(address from, address to, uint256 value) external returns (bool) {
        return move(from, to, value);
    }
}
