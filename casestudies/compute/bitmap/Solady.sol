// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {LibBit} from "solady/src/utils/LibBit.sol";

contract Bitmap {
    function count(uint256[] calldata words) external pure returns (uint256 total) {
        unchecked {
            for (uint256 i; i < words.length; ++i) total += LibBit.popCount(words[i]);
        }
    }

    function next(uint256 word, uint8 start) external pure returns (uint256) {
        return LibBit.ffs((word >> start) << start);
    }

    function members(uint256 word) external pure returns (uint256[] memory found) {
        unchecked {
            found = new uint256[](LibBit.popCount(word));
            for (uint256 i; word != 0; word &= word - 1) found[i++] = LibBit.ffs(word);
        }
    }
}
