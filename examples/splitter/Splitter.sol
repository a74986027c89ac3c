// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// Splits all the Ether that it ever receives among its payees, by weight.
contract Splitter {
    struct Payee {
        address payee;
        uint32 weight;
    }

    struct Account {
        uint32 weight;
        uint128 released;
    }

    uint256 public immutable totalWeight;
    uint256 public totalReleased;
    mapping(address => Account) private accounts;

    event Released(address indexed payee, uint256 amount);

    constructor(Payee[] memory payees) {
        require(payees.length != 0, "payees");
        uint256 total;
        unchecked {
            for (uint256 i; i < payees.length; ++i) {
                Payee memory entry = payees[i];
                Account storage account = accounts[entry.payee];
                require(entry.weight != 0 && account.weight == 0, "payees");
                account.weight = entry.weight;
                total += entry.weight;
            }
        }
        totalWeight = total;
    }

    receive() external payable {}

    function due(address payee) external view returns (uint256) {
        return owed(accounts[payee], totalReleased);
    }

    function release(address payee) external {
        Account storage account = accounts[payee];
        uint256 released = totalReleased;
        uint256 amount = owed(account, released);
        require(amount != 0, "nothing due");
        account.released += uint128(amount);
        totalReleased = released + amount;
        emit Released(payee, amount);
        (bool paid, ) = payee.call{value: amount}("");
        require(paid);
    }

    function owed(Account storage account, uint256 released) private view returns (uint256) {
        (uint256 weight, uint256 paid) = (account.weight, account.released);
        return ((address(this).balance + released) * weight) / totalWeight - paid;
    }
}
