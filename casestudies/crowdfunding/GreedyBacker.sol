// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

interface ICampaign {
    function fund() external payable;

    function refund() external;
}

/// A backer that asks for a second refund while it receives the first.
contract GreedyBacker {
    function fund(ICampaign campaign) external payable {
        campaign.fund{value: msg.value}();
    }

    function refund(ICampaign campaign) external {
        campaign.refund();
    }

    receive() external payable {
        try ICampaign(msg.sender).refund() {} catch {}
    }
}
