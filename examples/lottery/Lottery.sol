// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

/// A commit-reveal lottery. The secrets together pick the winner among those who revealed in time.
contract Lottery {
    uint8 private constant SELLING = 0;
    uint8 private constant REVEALING = 1;
    uint8 private constant DRAWN = 2;
    uint8 private constant PAID = 3;

    uint256 private constant PERIOD = 1 hours;

    address private immutable organiser = msg.sender;
    uint256 public immutable price;

    // One slot.
    uint8 private phase;
    address public winner;
    uint16 private unopened;
    uint64 public deadline;

    uint256 private seed;
    mapping(address => bytes32) public tickets;
    address[] private candidates;

    constructor(uint256 price_) {
        price = price_;
        unchecked {
            deadline = uint64(block.timestamp + PERIOD);
        }
    }

    function enter(bytes32 ticket) external payable {
        guard(phase == SELLING, block.timestamp < deadline && tickets[msg.sender] == 0);
        require(msg.value == price && ticket != 0, "ticket");
        tickets[msg.sender] = ticket;
        ++unopened;
    }

    function close() external {
        guard(phase == SELLING, block.timestamp >= deadline);
        unchecked {
            deadline = uint64(block.timestamp + PERIOD);
        }
        if (unopened == 0) draw();
        else phase = REVEALING;
    }

    function reveal(bytes32 secret) external {
        bytes32 ticket = tickets[msg.sender];
        guard(phase == REVEALING, block.timestamp < deadline && ticket != 0);
        require(keccak256(abi.encode(msg.sender, secret)) == ticket, "secret");
        tickets[msg.sender] = 0;
        candidates.push(msg.sender);
        seed ^= uint256(secret);
        unchecked {
            if (--unopened == 0) draw();
        }
    }

    function timeout() external {
        guard(phase == REVEALING, block.timestamp >= deadline);
        draw();
    }

    function claim() external {
        guard(phase == DRAWN, msg.sender == winner);
        phase = PAID;
        (bool paid, ) = msg.sender.call{value: address(this).balance}("");
        require(paid);
    }

    function guard(bool inPhase, bool allowed) private pure {
        require(inPhase, "phase");
        require(allowed, "sender");
    }

    function draw() private {
        uint256 count = candidates.length;
        winner = count == 0 ? organiser : candidates[seed % count];
        phase = DRAWN;
        // Never read again, and the refund exceeds the price.
        if (count != 0) delete seed;
    }
}
