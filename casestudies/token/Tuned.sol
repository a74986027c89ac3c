// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// A balance lies at its holder's address, which spares a hash.
contract Tuned {
    uint256[1 << 160] private balances;
    mapping(address => mapping(address => uint256)) public allowance;
    uint256 public immutable totalSupply;

    event Transfer(address indexed from, address indexed to, uint256 value);
    event Approval(address indexed owner, address indexed spender, uint256 value);

    constructor(uint256 supply) {
        totalSupply = supply;
        balances[uint160(msg.sender)] = supply;
        emit Transfer(address(0), msg.sender, supply);
    }

    function transfer(address to, uint256 value) external returns (bool) {
        move(msg.sender, to, value);
        return true;
    }

    function approve(address spender, uint256 value) external returns (bool) {
        allowance[msg.sender][spender] = value;
        emit Approval(msg.sender, spender, value);
        return true;
    }

    function transferFrom(address from, address to, uint256 value) external returns (bool) {
        mapping(address => uint256) storage granted = allowance[from];
        uint256 allowed = granted[msg.sender];
        if (~allowed != 0) {
            require(allowed >= value, "allowance");
            unchecked {
                granted[msg.sender] = allowed - value;
            }
        }
        move(from, to, value);
        return true;
    }

    function balanceOf(address holder) external view returns (uint256) {
        return balances[uint160(holder)];
    }

    function move(address from, address to, uint256 value) private {
        unchecked {
            uint256 held = balances[uint160(from)];
            require(held >= value, "balance");
            balances[uint160(from)] = held - value;
            balances[uint160(to)] += value;
        }
        emit Transfer(from, to, value);
    }
}
