include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(libraries clearway_core)
if(CLEARWAY_TOOLS)
  list(APPEND libraries clearway_io clearway_bench)
  install(TARGETS clearway_cli)
  install(FILES packaging/clearway.bash
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME clearway)
  install(DIRECTORY runs examples DESTINATION ${CMAKE_INSTALL_DATADIR}/clearway
    PATTERN __pycache__ EXCLUDE)
endif()
install(TARGETS ${libraries} EXPORT clearway FILE_SET HEADERS)
install(FILES CHANGELOG.md LICENSE README.md packaging/THIRD-PARTY.md TYPE DOC)
install(DIRECTORY docs TYPE DOC FILES_MATCHING PATTERN *.md PATTERN *.png PATTERN *.svg
  PATTERN headers EXCLUDE)

set(config_directory ${CMAKE_INSTALL_LIBDIR}/cmake/clearway)
install(EXPORT clearway NAMESPACE clearway:: FILE clearway-targets.cmake DESTINATION ${config_directory})
configure_file(cmake/clearway-config.cmake.in clearway-config.cmake @ONLY)
write_basic_package_version_file(clearway-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/clearway-config.cmake
  ${PROJECT_BINARY_DIR}/clearway-config-version.cmake cmake/RequireCMake.cmake cmake/RequireCompiler.cmake
  DESTINATION ${config_directory})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Clearway maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The libraries are static, so a program that links them links these too.
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "libicu-dev, libjpeg-dev, liblzf-dev, libpng-dev, libqhull-dev, libsqlite3-dev, libtiff-dev, libyaml-cpp-dev")
include(CPack)
