//! Joins a real encoder to a model, and fails on request.

use std::cell::{RefCell, RefMut};
use std::collections::VecDeque;
use std::io;
use std::rc::Rc;
use std::time::Duration;

use super::models::Model;
use super::wires::Wires;
use crate::bus::pipe::{Pipe, UsbPipe};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The reply lacks its end.
    Short,
    Silent,
    /// Only packets without data come, for ever.
    Stalled,
    Unplugged,
}

#[derive(Default)]
pub struct FarEnd {
    pub wires: Wires,
    pub replies: VecDeque<Vec<u8>>,
    pub round_trips: usize,
    /// From the round trip of this number on.
    pub failure: Option<(usize, Failure)>,
}

impl FarEnd {
    fn failing(&self) -> Option<Failure> {
        self.failure
            .filter(|(from, _)| self.round_trips >= *from)
            .map(|(_, failure)| failure)
    }
}

pub struct Cable<M: ?Sized> {
    pub model: Rc<RefCell<M>>,
    far_end: Rc<RefCell<FarEnd>>,
}

impl<M: Model + 'static> Cable<M> {
    pub fn to(model: M) -> Self {
        Self {
            model: Rc::new(RefCell::new(model)),
            far_end: Rc::default(),
        }
    }

    /// The end that an encoder gets.
    pub fn plug(&self) -> Cable<dyn Model> {
        Cable {
            model: self.model.clone(),
            far_end: self.far_end.clone(),
        }
    }
}

impl<M: ?Sized> Cable<M> {
    pub fn far_end(&self) -> RefMut<'_, FarEnd> {
        self.far_end.borrow_mut()
    }

    pub fn wires(&self) -> RefMut<'_, Wires> {
        RefMut::map(self.far_end(), |far_end| &mut far_end.wires)
    }
}

impl Pipe for Cable<dyn Model> {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut far_end = self.far_end();
        if far_end.failing() == Some(Failure::Unplugged) {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        far_end.wires.wait(125_000);
        let mut replies = self.model.borrow_mut().take(bytes, &mut far_end.wires);
        far_end.round_trips += usize::from(!replies.is_empty());
        match (far_end.failing(), replies.last_mut()) {
            (None, _) => {}
            (Some(Failure::Short), Some(last)) => last.truncate((last.len() - 1).min(2)),
            _ => replies.clear(),
        }
        far_end.replies.extend(replies);
        Ok(())
    }

    fn receive(&mut self, _: Duration) -> io::Result<Vec<u8>> {
        let mut far_end = self.far_end();
        match far_end.failing() {
            Some(Failure::Unplugged) => Err(io::ErrorKind::BrokenPipe.into()),
            Some(Failure::Stalled) => {
                std::thread::sleep(Duration::from_millis(16));
                Ok(self.model.borrow().filler())
            }
            _ => Ok(far_end.replies.pop_front().unwrap_or_default()),
        }
    }
}

impl UsbPipe for Cable<dyn Model> {
    fn request(&mut self, request: u8, value: u16) -> io::Result<()> {
        if request == 0 {
            self.far_end().replies.clear();
        }
        self.model.borrow_mut().request(request, value);
        Ok(())
    }
}
