// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// Takes every token and Ether, and logs what it was told. The answer to each hook is its selector.
contract Accepting {
    event Told(bytes32 arguments);

    receive() external payable {}

    function onERC721Received(
        address operator,
        address from,
        uint256 id,
        bytes calldata data
    ) external returns (bytes4) {
        emit Told(keccak256(abi.encode(operator, from, id, data)));
        return msg.sig;
    }

    function onERC1155Received(
        address operator,
        address from,
        uint256 id,
        uint256 value,
        bytes calldata data
    ) external returns (bytes4) {
        emit Told(keccak256(abi.encode(operator, from, id, value, data)));
        return msg.sig;
    }

    function onERC1155BatchReceived(
        address operator,
        address from,
        uint256[] calldata ids,
        uint256[] calldata values,
        bytes calldata data
    ) external returns (bytes4) {
        emit Told(keccak256(abi.encode(operator, from, ids, values, data)));
        return msg.sig;
    }
}

/// Reverts with a reason.
contract Refusing {
    fallback() external payable {
        revert("refused");
    }
}

/// Reverts without one.
contract Unaware {}

/// Succeeds, and answers nothing.
contract Silent {
    fallback() external payable {}
}

/// Gives the wrong answer.
contract Mistaken {
    fallback(bytes calldata) external returns (bytes memory) {
        return abi.encode(bytes4(0x12345678));
    }
}
