// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ERC1155} from "@openzeppelin/contracts/token/ERC1155/ERC1155.sol";

contract Items is ERC1155 {
    address private immutable minter = msg.sender;

    error NotMinter();

    constructor() ERC1155("https://example.org/{id}.json") {}

    function mint(address to, uint256 id, uint256 value, bytes calldata data) external {
        if (msg.sender != minter) revert NotMinter();
        _mint(to, id, value, data);
    }

    function mintBatch(
        address to,
        uint256[] calldata ids,
        uint256[] calldata values,
        bytes calldata data
    ) external {
        if (msg.sender != minter) revert NotMinter();
        _mintBatch(to, ids, values, data);
    }
}
