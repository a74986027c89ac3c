// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

interface Vm {
    function deployCode(string calldata artifact, bytes calldata args) external returns (address);
    function getDeployedCode(string calldata artifact) external view returns (bytes memory);
    function expectRevert(bytes calldata reason) external;
}

interface Guessing {
    function commit(bytes32 seal) external payable;
    function deadline() external view returns (uint256);
}

contract GuessingTest {
    Vm constant vm = Vm(address(uint160(uint256(keccak256("hevm cheat code")))));

    function testTheHostCommitsOnce() external {
        address game = vm.deployCode("prisma/Guessing.json", abi.encode(address(2), 3600));
        require(game.code.length == vm.getDeployedCode("prisma/Guessing.json").length, "code");
        Guessing(game).commit{value: 1}(0);
        require(Guessing(game).deadline() == block.timestamp + 3600, "deadline");
        vm.expectRevert("phase");
        Guessing(game).commit(0);
    }
}
