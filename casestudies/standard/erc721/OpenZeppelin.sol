// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {
    ERC721,
    ERC721Burnable
} from "@openzeppelin/contracts/token/ERC721/extensions/ERC721Burnable.sol";

contract Collectible is ERC721Burnable {
    address private immutable minter = msg.sender;

    error NotMinter();

    constructor() ERC721("Collectible", "ITEM") {}

    function mint(address to, uint256 id) external {
        if (msg.sender != minter) revert NotMinter();
        _safeMint(to, id);
    }

    function _baseURI() internal pure override returns (string memory) {
        return "https://example.org/items/";
    }
}
