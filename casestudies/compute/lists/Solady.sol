// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {LibSort} from "solady/src/utils/LibSort.sol";

contract Lists {
    function median(uint256[] memory items) external pure returns (uint256) {
        LibSort.sort(items);
        return items[items.length >> 1];
    }

    function isSorted(uint256[] calldata items) external pure returns (bool) {
        return LibSort.isSorted(items);
    }

    function reversed(uint256[] memory items) external pure returns (uint256[] memory) {
        LibSort.reverse(items);
        return items;
    }

    function common(
        uint256[] calldata a,
        uint256[] calldata b
    ) external pure returns (uint256[] memory) {
        return LibSort.intersection(a, b);
    }
}
