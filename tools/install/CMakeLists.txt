# What `cmake --install` puts in place, and the Debian package that `cpack` makes of it.
include(CMakePackageConfigHelpers)

install(TARGETS plectrum plectrum_client EXPORT Plectrum FILE_SET HEADERS)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/plectrum)

# find_package(Plectrum) works on an installed copy, and on the build folder too.
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Plectrum)
set(version_file ${PROJECT_BINARY_DIR}/PlectrumConfigVersion.cmake)
write_basic_package_version_file(${version_file} COMPATIBILITY AnyNewerVersion)
install(EXPORT Plectrum NAMESPACE Plectrum:: FILE PlectrumConfig.cmake
        DESTINATION ${package_folder})
install(FILES ${version_file} DESTINATION ${package_folder})
export(EXPORT Plectrum NAMESPACE Plectrum:: FILE ${PROJECT_BINARY_DIR}/PlectrumConfig.cmake)

install(FILES ${PROJECT_BINARY_DIR}/plectrum.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES completion.bash RENAME plectrum
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES plectrum.service DESTINATION lib/systemd/system)
install(FILES sysusers.conf RENAME plectrum.conf DESTINATION lib/sysusers.d)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME plectrum)
set(CPACK_PACKAGE_CONTACT "Plectrum maintainers <plectrum@localhost>")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "multivalue database with BASIC, TCL and a query language")
set(CPACK_PACKAGE_DESCRIPTION "\
Plectrum is a Pick-style database: hashed files of dynamic arrays, with BASIC
as its stored-procedure language. This package has the plectrum command, with
its HTTP server, and the C++ library with its headers.")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# What no linker sees: the library that `plectrum serve` loads for itself, and the time zones.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libmicrohttpd12 (>= 0.9.75), tzdata")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libpq5 (>= 14)")  # Loaded only for a database on PostgreSQL
set(CPACK_DEBIAN_PACKAGE_SUGGESTS bash-completion)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA debian/*)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
