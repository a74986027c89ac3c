// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// A map of sales, three slots each, deleted at the end.
contract Escrow {
    struct Sale {
        address seller;
        uint80 price;
        address arbiter;
        address buyer;
    }

    event Started(uint64 indexed id);

    uint64 private last;
    mapping(uint64 => Sale) private sales;

    function play(address arbiter, uint256 price) external returns (uint64 id) {
        unchecked {
            id = ++last;
        }
        emit Started(id);
        require(price < 1 << 80, "price");
        Sale storage sale = sales[id];
        (sale.seller, sale.price) = (msg.sender, uint80(price));
        sale.arbiter = arbiter;
    }

    function pay(uint64 id) external payable {
        Sale storage sale = sales[id];
        require(sale.seller != address(0) && sale.buyer == address(0), "phase");
        require(msg.value == sale.price, "stake");
        sale.buyer = msg.sender;
    }

    function confirm(uint64 id) external {
        Sale storage sale = sales[id];
        address buyer = sale.buyer;
        require(buyer != address(0), "phase");
        require(msg.sender == buyer, "sender");
        end(id, sale.seller, sale.price);
    }

    function decide(uint64 id, bool refunds) external {
        Sale storage sale = sales[id];
        address buyer = sale.buyer;
        require(buyer != address(0), "phase");
        require(msg.sender == sale.arbiter, "sender");
        end(id, refunds ? buyer : sale.seller, sale.price);
    }

    function end(uint64 id, address payee, uint256 amount) private {
        delete sales[id];
        (bool ok, ) = payee.call{value: amount}("");
        require(ok);
    }
}
