//! Messages from the editor. They are read on a thread, so that an edit can stop a stale check.

use std::collections::VecDeque;
use std::io;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use lsp_server::{Message, RequestId};
use lsp_types::notification::{Cancel, DidChangeTextDocument, Notification};
use lsp_types::request::{Request, Shutdown};
use ranger_check::Progress;

/// A message, the end of the input, or the reason why no more can be read.
type Received = io::Result<Option<Message>>;

pub(super) struct Inbox {
    receiver: Receiver<Received>,
    queue: VecDeque<Received>,
    /// The handle on the work in hand. The reader cancels it and delivers its message under this
    /// lock, so a cancellation never hits work that has already seen the message.
    work: Arc<Mutex<Progress>>,
}

impl Inbox {
    pub(super) fn on_stdin() -> io::Result<Self> {
        let (sender, receiver) = mpsc::channel();
        let work = Arc::new(Mutex::new(Progress::default()));
        let in_hand = Arc::clone(&work);
        thread::Builder::new().spawn(move || {
            loop {
                let received = Message::read(&mut io::stdin().lock());
                let is_last = !matches!(received, Ok(Some(_)));
                let in_hand = in_hand.lock().unwrap_or_else(PoisonError::into_inner);
                if makes_work_stale(&received) {
                    in_hand.cancel();
                }
                if sender.send(received).is_err() || is_last {
                    return;
                }
            }
        })?;
        Ok(Self {
            receiver,
            queue: VecDeque::new(),
            work,
        })
    }

    /// Takes in what has arrived, and returns a handle that the next edit will cancel.
    pub(super) fn refresh(&mut self) -> Progress {
        let mut work = self.work.lock().unwrap_or_else(PoisonError::into_inner);
        *work = Progress::default();
        self.queue.extend(self.receiver.try_iter());
        work.clone()
    }

    /// The oldest message that has been taken in.
    pub(super) fn pop(&mut self) -> Option<Received> {
        self.queue.pop_front()
    }

    /// Waits until there is something to pop.
    pub(super) fn wait(&mut self) {
        self.queue
            .push_back(self.receiver.recv().unwrap_or(Ok(None)));
    }

    /// Whether the editor has already said that it no longer wants an answer.
    pub(super) fn is_withdrawn(&self, id: &RequestId) -> bool {
        self.queue.iter().any(|received| {
            matches!(received, Ok(Some(Message::Notification(notice)))
                if notice.method == Cancel::METHOD && notice.params["id"] == serde_json::json!(id))
        })
    }
}

fn makes_work_stale(received: &Received) -> bool {
    match received {
        Ok(Some(Message::Notification(notice))) => notice.method == DidChangeTextDocument::METHOD,
        Ok(Some(Message::Request(request))) => request.method == Shutdown::METHOD,
        Ok(Some(Message::Response(_))) => false,
        Ok(None) | Err(_) => true,
    }
}
