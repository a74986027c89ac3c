// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Base64} from "solady/src/utils/Base64.sol";
import {LibString} from "solady/src/utils/LibString.sol";

contract Svg {
    function base64(bytes calldata data) external pure returns (bytes memory) {
        return bytes(Base64.encode(data));
    }

    function toHex(bytes calldata data) external pure returns (bytes memory) {
        return bytes(LibString.toHexStringNoPrefix(data));
    }

    function picture(bytes32 seed, uint8 circles) external pure returns (string memory) {
        string memory shapes;
        for (uint256 i; i < circles; ++i) {
            uint256 h = uint256(keccak256(abi.encode(seed, i)));
            shapes = string.concat(
                shapes,
                "<circle cx='",
                LibString.toString(h >> 248),
                "' cy='",
                LibString.toString((h >> 240) & 255),
                "' r='",
                LibString.toString((h >> 234) & 63),
                "'/>"
            );
        }
        return string.concat("<svg xmlns='http://www.w3.org/2000/svg'>", shapes, "</svg>");
    }
}
