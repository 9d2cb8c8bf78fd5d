//! Finding a computer by its name.

use std::io;
use std::net::{SocketAddr, ToSocketAddrs};

/// A static glibc would load the system's own lookup modules, and can crash if they belong to another version.
#[cfg(all(target_env = "gnu", target_feature = "crt-static"))]
fn keep_to_built_in_lookups() {
    use std::ffi::{c_char, c_int};
    unsafe extern "C" {
        fn __nss_configure_lookup(database: *const c_char, services: *const c_char) -> c_int;
    }
    // SAFETY: both are static C strings, and no other thread looks names up.
    unsafe { __nss_configure_lookup(c"hosts".as_ptr(), c"files dns".as_ptr()) };
}

pub fn addresses(host: &str, port: u16) -> io::Result<impl Iterator<Item = SocketAddr>> {
    #[cfg(all(target_env = "gnu", target_feature = "crt-static"))]
    keep_to_built_in_lookups();
    (host, port).to_socket_addrs()
}
