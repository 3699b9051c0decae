//! Internal to Tinsel, with no stable API: a local page to edit a text and its grammar, and to probe
//! attributes.
//!
//! The page (`page/`) is embedded as it is written. It keeps the texts and the selection, and posts
//! JSON to the `session`, which keeps the workspace. They exchange only changed ranges and what is
//! in view, with places as lines and UTF-16 columns, which a browser's line breaks do not disturb.

mod http;
mod routes;
mod session;

use std::io;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::time::Duration;

use parking_lot::Mutex;
use tinsel::Source;
use tinsel::project::Project;

use crate::session::Session;

/// A browser opens up to six, and leaves some idle.
const CONNECTIONS: usize = 16;

/// A server that listens on loopback.
pub struct Explorer {
    listener: TcpListener,
    address: SocketAddr,
    session: Mutex<Session>,
}

impl Explorer {
    /// Opens the inputs, of which the page shows the first. Port 0 means any that is free.
    pub fn bind(project: &Project, inputs: &[Source], port: u16) -> io::Result<Explorer> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        let address = listener.local_addr()?;
        Ok(Explorer { listener, address, session: Mutex::new(Session::new(project, inputs)) })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Serves until the process ends.
    pub fn serve(&self) -> ! {
        std::thread::scope(|scope| {
            for _ in 1..CONNECTIONS {
                scope.spawn(|| self.accept());
            }
            self.accept()
        })
    }

    fn accept(&self) -> ! {
        loop {
            match self.listener.accept() {
                Ok((stream, _)) => {
                    http::exchange(&stream, |request| routes::respond(request, &self.session))
                }
                // Such as too many open files, which may pass.
                Err(_) => std::thread::sleep(Duration::from_millis(100)),
            }
        }
    }
}
