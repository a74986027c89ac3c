// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ERC1155} from "solady/src/tokens/ERC1155.sol";

contract Items is ERC1155 {
    address private immutable minter = msg.sender;

    error NotMinter();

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
        _batchMint(to, ids, values, data);
    }

    function uri(uint256) public pure override returns (string memory) {
        return "https://example.org/{id}.json";
    }
}
