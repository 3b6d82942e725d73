//! Headless Chromium, driven by the DevTools protocol over a pair of pipes.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;
use std::{env, fs, thread};

use serde_json::{Value, json};
use tempfile::TempDir;

const NAMES: [&str; 5] = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"];
const FLAGS: &str = "--headless --remote-debugging-pipe --disable-gpu --disable-quic --no-first-run \
                     --disable-background-networking --disable-component-update --disable-sync \
                     --disable-dev-shm-usage --window-size=1200,900";
/// Only a hang takes this long, however busy the machine.
const PATIENCE: Duration = Duration::from_secs(300);

pub(crate) fn find() -> Option<PathBuf> {
    let on_path = || {
        let folders: Vec<PathBuf> = env::split_paths(&env::var_os("PATH")?).collect();
        NAMES
            .iter()
            .flat_map(|name| folders.iter().map(move |folder| folder.join(name)))
            .find(|path| path.is_file())
    };
    env::var_os("JOULEPACE_BROWSER").map(PathBuf::from).or_else(on_path)
}

pub(crate) struct Browser {
    process: Child,
    messages: Receiver<Value>,
    /// All that the browser said unasked since the page was opened.
    events: Vec<Value>,
    calls: u64,
    session: Option<Value>,
    folder: TempDir,
}

impl Browser {
    pub(crate) fn start(program: &Path) -> Self {
        let folder = TempDir::new().unwrap();
        let is_root = fs::metadata(&folder).unwrap().uid() == 0;
        // The browser wants the pipes as descriptors 3 and 4.
        let mut process = Command::new("sh")
            .args(["-c", r#"exec "$0" "$@" 3<&0 4>&1 </dev/null >&2"#])
            .arg(program)
            .args(FLAGS.split_whitespace().chain(is_root.then_some("--no-sandbox")))
            .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(fs::File::create(folder.path().join("log")).unwrap())
            .spawn()
            .unwrap();
        let (sender, messages) = channel();
        let mut texts = BufReader::new(process.stdout.take().unwrap()).split(0).map_while(Result::ok);
        thread::spawn(move || texts.try_for_each(|text| sender.send(serde_json::from_slice(&text).unwrap())));
        let mut browser = Self { process, messages, events: Vec::new(), calls: 0, session: None, folder };
        let downloads =
            json!({ "behavior": "allow", "downloadPath": browser.folder.path(), "eventsEnabled": true });
        browser.call("Browser.setDownloadBehavior", downloads);
        let target = browser.call("Target.createTarget", json!({ "url": "about:blank" }))["targetId"].take();
        let mut attached =
            browser.call("Target.attachToTarget", json!({ "targetId": target, "flatten": true }));
        browser.session = Some(attached["sessionId"].take());
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser
    }

    pub(crate) fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut call = json!({ "id": self.calls, "method": method, "params": params });
        if let Some(session) = &self.session {
            call["sessionId"] = session.clone();
        }
        // A browser that has quit shows below, with its log.
        let _ = self.process.stdin.as_mut().unwrap().write_all(format!("{call}\0").as_bytes());
        loop {
            let mut message = self.receive();
            if message["id"] == self.calls {
                assert!(message["error"].is_null(), "{method}: {message}");
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    fn receive(&self) -> Value {
        self.messages.recv_timeout(PATIENCE).unwrap_or_else(|error| {
            let log = fs::read_to_string(self.folder.path().join("log")).unwrap_or_default();
            panic!("no answer from the browser ({error}); its log:\n{log}")
        })
    }

    /// The parameters of the first such event, which is then forgotten.
    fn wait_for(&mut self, method: &str, is_it: impl Fn(&Value) -> bool) -> Value {
        loop {
            match self.events.iter().position(|event| event["method"] == method && is_it(&event["params"])) {
                Some(index) => return self.events.remove(index)["params"].take(),
                None => self.events.push(self.receive()),
            }
        }
    }

    pub(crate) fn open(&mut self, path: &Path) {
        self.events.clear();
        self.call("Page.setLifecycleEventsEnabled", json!({ "enabled": true }));
        let loader =
            self.call("Page.navigate", json!({ "url": format!("file://{}", path.display()) }))["loaderId"]
                .take();
        self.wait_for("Page.lifecycleEvent", |event| event["name"] == "load" && event["loaderId"] == loader);
    }

    /// The value of a JavaScript expression, awaited.
    pub(crate) fn evaluate(&mut self, expression: &str) -> Value {
        let call = json!({ "expression": expression, "awaitPromise": true, "returnByValue": true, "userGesture": true });
        let mut answer = self.call("Runtime.evaluate", call);
        assert!(answer["exceptionDetails"].is_null(), "{expression}: {answer}");
        answer["result"]["value"].take()
    }

    /// Clicks a button, and gives the name and the content of the file that it saves.
    pub(crate) fn download(&mut self, button: &str) -> (String, Vec<u8>) {
        self.evaluate(&format!("document.querySelector('{button}').click()"));
        let begun = self.wait_for("Browser.downloadWillBegin", |_| true);
        self.wait_for("Browser.downloadProgress", |event| {
            event["guid"] == begun["guid"] && event["state"] != "inProgress"
        });
        let name = begun["suggestedFilename"].as_str().unwrap();
        let path = self.folder.path().join(name);
        let content = fs::read(&path).unwrap();
        fs::remove_file(path).unwrap();
        (name.to_owned(), content)
    }

    /// Whatever reached the console, and each request for anything but the page itself.
    pub(crate) fn complaints(&self) -> Vec<&Value> {
        let is_complaint = |event: &&Value| match event["method"].as_str().unwrap() {
            "Runtime.exceptionThrown" | "Log.entryAdded" | "Page.javascriptDialogOpening" => true,
            "Runtime.consoleAPICalled" => true,
            "Network.requestWillBeSent" => {
                let url = event["params"]["request"]["url"].as_str().unwrap();
                let is_page = url.starts_with("file:") && event["params"]["type"] == "Document";
                !(is_page || url.starts_with("data:") || url.starts_with("blob:"))
            }
            _ => false,
        };
        self.events.iter().filter(is_complaint).collect()
    }
}

impl Drop for Browser {
    /// The browser quits when its pipe closes, and its folder can go once it has.
    fn drop(&mut self) {
        drop(self.process.stdin.take());
        while self.messages.recv_timeout(Duration::from_secs(20)).is_ok() {}
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
