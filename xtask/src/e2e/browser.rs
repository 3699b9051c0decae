//! A headless Chromium, driven through chromedriver by the WebDriver protocol.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};

use super::Server;
use crate::project;

const PATIENCE: Duration = Duration::from_secs(120);
const FLAGS: [&str; 9] = [
    "--headless",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

pub(super) struct Browser {
    driver: Server,
    /// The path of the session's commands.
    session: String,
}

impl Browser {
    pub(super) fn start() -> Result<Browser> {
        let driver =
            Server::start(Command::new("chromedriver").arg("--port=0"), "successfully on port ")?;
        let mut browser = Browser { driver, session: "/session".to_owned() };
        // Chromium will not start as root with its sandbox on.
        let is_root =
            project::output(Command::new("id").arg("-u")).is_ok_and(|id| id.trim() == "0");
        let flags = FLAGS.into_iter().chain(is_root.then_some("--no-sandbox"));
        let wanted = json!({
            "goog:chromeOptions": { "args": Vec::from_iter(flags) },
            "goog:loggingPrefs": { "browser": "SEVERE" },
        });
        let session = browser.post("", json!({ "capabilities": { "alwaysMatch": wanted } }))?;
        browser.session += &format!("/{}", session["sessionId"].as_str().context("no session")?);
        let view = json!({ "width": 1440, "height": 860, "deviceScaleFactor": 1, "mobile": false });
        browser.emulate("setDeviceMetricsOverride", view)?;
        Ok(browser)
    }

    pub(super) fn emulate(&self, command: &str, params: Value) -> Result<()> {
        self.post(
            "/goog/cdp/execute",
            json!({ "cmd": format!("Emulation.{command}"), "params": params }),
        )
        .map(drop)
    }

    pub(super) fn visit(&self, url: &str) -> Result<()> {
        self.post("/url", json!({ "url": url })).map(drop)
    }

    /// Runs the body of a function in the page, and awaits what it returns.
    pub(super) fn run(&self, script: &str, arguments: Value) -> Result<Value> {
        self.post("/execute/sync", json!({ "script": script, "args": arguments }))
    }

    /// Waits until the page is at rest, and an element that matches the selector has this in its
    /// text. Gives the middle of that element, after scrolling to it.
    pub(super) fn find(&self, selector: &str, text: &str) -> Result<Value> {
        const SCRIPT: &str = "return (async ([selector, text]) => {
            await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
            const all = [...document.querySelectorAll(selector)];
            const texts = all.map((it) => it.innerText.replace(/\\s+/g, ' '));
            const found = all[texts.findIndex((it) => it.includes(text))];
            if (!found || document.body.ariaBusy === 'true') return texts.slice(0, 40);
            if (found.closest('.scroll')) found.scrollIntoView({ block: 'nearest' });
            const { x, y, width, height } = found.getBoundingClientRect();
            return { x: Math.round(x + width / 2), y: Math.round(y + height / 2) };
        })(arguments)";
        let start = Instant::now();
        loop {
            match self.run(SCRIPT, json!([selector, text]))? {
                middle @ Value::Object(_) => return Ok(middle),
                seen if start.elapsed() > PATIENCE / 2 => {
                    bail!("no `{selector}` has {text:?}: {seen}")
                }
                _ => std::thread::sleep(Duration::from_millis(30)),
            }
        }
    }

    /// Clicks with the mouse in the middle of an element, on whatever lies on top there.
    pub(super) fn click(&self, selector: &str, text: &str) -> Result<()> {
        self.click_at(&self.find(selector, text)?)
    }

    /// `middle` has an `x` and a `y`.
    pub(super) fn click_at(&self, middle: &Value) -> Result<()> {
        let actions = json!([
            { "type": "pointerMove", "x": middle["x"], "y": middle["y"], "duration": 0 },
            { "type": "pointerDown", "button": 0 },
            { "type": "pointerUp", "button": 0 },
        ]);
        self.act("pointer", actions)
    }

    pub(super) fn press(&self, keys: &str) -> Result<()> {
        let strokes = keys
            .chars()
            .flat_map(|key| ["keyDown", "keyUp"].map(|it| json!({ "type": it, "value": key })));
        self.act("key", strokes.collect())
    }

    /// Holds the keys down one after the other, and lets them go.
    pub(super) fn chord(&self, keys: &str) -> Result<()> {
        let down = keys.chars().map(|key| json!({ "type": "keyDown", "value": key }));
        let up = keys.chars().rev().map(|key| json!({ "type": "keyUp", "value": key }));
        self.act("key", down.chain(up).collect())
    }

    fn act(&self, device: &str, actions: Value) -> Result<()> {
        self.post(
            "/actions",
            json!({ "actions": [{ "type": device, "id": device, "actions": actions }] }),
        )
        .map(drop)
    }

    /// What the page has thrown, or been refused.
    pub(super) fn errors(&self) -> Result<Value> {
        self.post("/se/log", json!({ "type": "browser" }))
    }

    pub(super) fn screenshot(&self, path: &Path) -> Result<()> {
        let picture = self.send("GET", "/screenshot", "")?;
        Ok(std::fs::write(path, base64(picture.as_str().context("no picture")?))?)
    }

    fn post(&self, command: &str, body: Value) -> Result<Value> {
        self.send("POST", command, &body.to_string())
    }

    fn send(&self, method: &str, command: &str, body: &str) -> Result<Value> {
        let (port, session, length) = (self.driver.port, &self.session, body.len());
        let mut stream = TcpStream::connect((Ipv4Addr::LOCALHOST, port))?;
        stream.set_read_timeout(Some(PATIENCE))?;
        let head = format!("{method} {session}{command} HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\n");
        stream.write_all(format!("{head}Content-Length: {length}\r\n\r\n{body}").as_bytes())?;

        let mut reader = BufReader::new(stream);
        let head =
            reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty());
        let lengths = head.filter_map(|it| {
            it.to_lowercase().strip_prefix("content-length:")?.trim().parse().ok()
        });
        let length =
            lengths.last().with_context(|| format!("chromedriver does not answer {command}"))?;
        let value = serde_json::from_reader::<_, Value>(reader.take(length))?["value"].take();
        ensure!(
            value.get("error").is_none(),
            "chromedriver failed at {command}: {}",
            value["message"]
        );
        Ok(value)
    }
}

/// Ends Chromium, which would outlive its driver.
impl Drop for Browser {
    fn drop(&mut self) {
        _ = self.send("DELETE", "", "");
    }
}

fn base64(text: &str) -> Vec<u8> {
    const DIGITS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let digits: Vec<_> = text.chars().filter_map(|digit| DIGITS.find(digit)).collect();
    let groups = digits.chunks(4).flat_map(|group| {
        let bits = group.iter().fold(0, |bits, &digit| bits << 6 | digit as u32)
            << (6 * (4 - group.len()));
        bits.to_be_bytes().into_iter().take(group.len()).skip(1)
    });
    groups.collect()
}
