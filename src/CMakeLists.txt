cmake_minimum_required(VERSION 3.20)
project(ambush NONE)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)

ament_python_install_package(ambush)
ament_package()
