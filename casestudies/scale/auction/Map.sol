// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// A map of auctions, two slots each, deleted at the end. Times have 64 bits.
contract Auction {
    struct Lot {
        address seller;
        uint64 end;
        address leader;
        uint80 price;
    }

    event Started(uint64 indexed id);
    event Sold(address to, uint256 price);

    uint64 private last;
    mapping(uint64 => Lot) private lots;
    mapping(address => uint256) private owed;

    function play() external returns (uint64 id) {
        unchecked {
            id = ++last;
            emit Started(id);
            Lot storage lot = lots[id];
            (lot.seller, lot.end) = (msg.sender, uint64(block.timestamp + 3600));
        }
    }

    function bid(uint64 id) external payable {
        Lot storage lot = lots[id];
        uint256 end = lot.end;
        require(end != 0, "phase");
        require(block.timestamp <= end, "sender");
        (address leader, uint256 price) = (lot.leader, lot.price);
        require(msg.value > price && msg.value < 1 << 80, "bid");
        unchecked {
            if (price > 0) owed[leader] += price;
        }
        (lot.leader, lot.price) = (msg.sender, uint80(msg.value));
    }

    function close(uint64 id) external {
        Lot memory lot = lots[id];
        require(lot.end != 0, "phase");
        require(block.timestamp > lot.end, "sender");
        delete lots[id];
        unchecked {
            owed[lot.seller] += lot.price;
        }
        emit Sold(lot.leader, lot.price);
    }

    function withdraw() external {
        uint256 amount = owed[msg.sender];
        owed[msg.sender] = 0;
        (bool ok, ) = msg.sender.call{value: amount}("");
        require(ok);
    }
}
