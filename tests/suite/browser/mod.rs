//! Drives the `chromium` on `PATH`, headless, through the DevTools protocol on a pair of pipes.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};

const PROGRAMS: [&str; 3] = ["chromium", "chromium-browser", "google-chrome"];
const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --window-size=1500,950 --remote-debugging-pipe";
/// Only a browser that has hung takes this long.
const PATIENCE: Duration = Duration::from_secs(180);

pub struct Browser {
    process: Child,
    input: ChildStdin,
    output: Receiver<Value>,
    session: Option<Value>,
    calls: u64,
    events: Vec<Value>,
    _profile: tempfile::TempDir,
}

impl Browser {
    /// Without a browser the test says that it is skipped, except under CI, where it fails.
    pub fn launch() -> Option<Browser> {
        let folders: Vec<_> = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect();
        let mut paths = PROGRAMS.iter().flat_map(|name| folders.iter().map(move |folder| folder.join(name)));
        let Some(program) = paths.find(|path| path.is_file()) else {
            assert!(std::env::var_os("CI").is_none(), "there is no chromium on PATH");
            // Written directly, since the test harness hides what a passing test prints.
            std::io::stderr().write_all(b"skipped a browser test: there is no chromium on PATH\n").unwrap();
            return None;
        };
        let profile = tempfile::tempdir().unwrap();
        let is_root = profile.path().metadata().unwrap().uid() == 0;
        // The protocol runs on descriptors 3 and 4, which only a shell can set up without `unsafe`.
        let mut process = Command::new("sh")
            .args(["-c", r#"exec "$0" "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#])
            .arg(program)
            .args(FLAGS.split_whitespace().chain(is_root.then_some("--no-sandbox")))
            .args([format!("--user-data-dir={}", profile.path().display()), "about:blank".into()])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (input, messages) =
            (process.stdin.take().unwrap(), BufReader::new(process.stdout.take().unwrap()).split(0));
        let (sender, output) = channel();
        std::thread::spawn(move || {
            messages
                .map_while(Result::ok)
                .try_for_each(|message| sender.send(serde_json::from_slice(&message).unwrap()))
        });
        let mut browser =
            Browser { process, input, output, session: None, calls: 0, events: Vec::new(), _profile: profile };
        let target = browser.call("Target.createTarget", json!({ "url": "about:blank" }))["targetId"].take();
        let attached = browser.call("Target.attachToTarget", json!({ "targetId": target, "flatten": true }));
        browser.session = Some(attached["sessionId"].clone());
        for domain in ["Page", "Runtime", "Network", "Log"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        Some(browser)
    }

    fn receive(&self) -> Value {
        self.output.recv_timeout(PATIENCE).expect("the browser does not answer")
    }

    fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.calls += 1;
        let mut request = json!({ "id": self.calls, "method": method, "params": parameters });
        self.session.iter().for_each(|session| request["sessionId"] = session.clone());
        self.input.write_all(format!("{request}\0").as_bytes()).unwrap();
        loop {
            let mut message = self.receive();
            if message["id"] == self.calls {
                assert!(message["error"].is_null(), "{method}: {message}");
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    pub fn open(&mut self, page: &Path) {
        self.events.clear();
        self.call("Page.navigate", json!({ "url": format!("file://{}", page.display()) }));
        while self.events.iter().all(|event| event["method"] != "Page.loadEventFired") {
            self.events.push(self.receive());
        }
    }

    /// The value of a JavaScript expression, once the page has been drawn.
    #[track_caller]
    pub fn eval(&mut self, expression: &str) -> Value {
        let expression = format!("new Promise(requestAnimationFrame).then(() => {expression})");
        let mut answer = self
            .call("Runtime.evaluate", json!({ "expression": expression, "awaitPromise": true, "returnByValue": true }));
        assert!(answer["exceptionDetails"].is_null(), "{expression}: {answer}");
        answer["result"]["value"].take()
    }

    /// What a reader sees of the first element that matches.
    #[track_caller]
    pub fn text(&mut self, selector: &str) -> String {
        self.eval(&format!("document.querySelector({}).innerText", json!(selector))).as_str().unwrap().to_owned()
    }

    /// Presses keys, given by their names with spaces between.
    pub fn press(&mut self, keys: &str) {
        for key in keys.split(' ') {
            let (key, text, code) = match key {
                "Tab" => (key, "", 9),
                "Enter" => (key, "\r", 13),
                "Space" => (" ", " ", 32),
                _ => (key, if key.len() == 1 { key } else { "" }, 0),
            };
            for kind in ["keyDown", "keyUp"] {
                self.call(
                    "Input.dispatchKeyEvent",
                    json!({ "type": kind, "key": key, "text": text, "windowsVirtualKeyCode": code }),
                );
            }
        }
    }

    pub fn type_text(&mut self, text: &str) {
        self.call("Input.insertText", json!({ "text": text }));
    }

    /// Clicks at the point that a JavaScript expression gives as `[x, y]`.
    pub fn click(&mut self, point: &str) {
        let point = self.eval(point);
        for kind in ["mousePressed", "mouseReleased"] {
            self.call(
                "Input.dispatchMouseEvent",
                json!({ "type": kind, "x": point[0], "y": point[1], "button": "left", "clickCount": 1 }),
            );
        }
    }

    /// Asserts that the page has raised no error and has asked for nothing but itself.
    #[track_caller]
    pub fn assert_quiet(&mut self) {
        self.eval("0");
        let named = |name: &str| self.events.iter().filter(|event| event["method"] == name).collect::<Vec<_>>();
        let errors = [named("Runtime.exceptionThrown"), named("Log.entryAdded")].concat();
        assert!(errors.is_empty(), "{errors:?}");
        assert_eq!(named("Network.requestWillBeSent").len(), 1);
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        let is_closing = self.input.write_all(b"{\"id\":0,\"method\":\"Browser.close\"}\0").is_ok();
        while is_closing && self.output.recv_timeout(Duration::from_secs(10)).is_ok() {}
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
