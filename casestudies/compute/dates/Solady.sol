// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {DateTimeLib} from "solady/src/utils/DateTimeLib.sol";

contract Dates {
    function timestamp(uint256 year, uint256 month, uint256 day) external pure returns (uint256) {
        require(year < 10000 && DateTimeLib.isSupportedDate(year, month, day), "date");
        return DateTimeLib.dateToTimestamp(year, month, day);
    }

    function date(uint64 time) external pure returns (uint256, uint256, uint256) {
        return DateTimeLib.timestampToDate(time);
    }

    function addMonths(uint64 time, uint16 months) external pure returns (uint256) {
        return DateTimeLib.addMonths(time, months);
    }
}
