//! What the command does with files: it opens them, and chooses among their clips, scenes,
//! variants and cameras, by flag and by key.

use std::path::PathBuf;

use vergence::camera::Pose;
use vergence::glam::DVec3;
use vergence::scene::{Clips, Model, NodeId};
use vergence::{App, Button, Error, Event, Frame, Side, Step};

use crate::arguments::Choices;
use crate::showcase::Showcase;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Clip,
    Scene,
    Variant,
    Camera,
}

/// Each with its flag and its key. The camera is last, since the others can move it.
const KINDS: [(Kind, &str, char); 4] = [
    (Kind::Clip, "clip", 'c'),
    (Kind::Scene, "scene", 'n'),
    (Kind::Variant, "variant", 'v'),
    (Kind::Camera, "camera", 'k'),
];

pub struct Viewer<'a> {
    /// Set until the command line's files have loaded. Failing to open those is fatal.
    flags: Option<&'a Choices>,
    roots: Vec<NodeId>,
    showcase: Option<Showcase>,
    /// Indexed by `Kind`. `None` is the file's default.
    chosen: [Option<usize>; 4],
}

impl Kind {
    fn names(self, model: &Model) -> Vec<&str> {
        match self {
            Self::Clip => model.clips().collect(),
            Self::Scene => model.scenes().collect(),
            Self::Variant => model.variants().collect(),
            Self::Camera => model.cameras().collect(),
        }
    }

    fn apply(self, frame: &mut Frame<'_>, root: NodeId, index: Option<usize>) -> Result<(), Error> {
        match (self, index) {
            (Self::Clip, _) => {
                frame.scene.play(root, index.map_or(Clips::Compatible, Clips::Only))?
            }
            (Self::Scene, _) => {
                let default = frame.scene.model(root)?.default_scene();
                frame.scene.select_scene(root, index.unwrap_or(default))?
            }
            (Self::Variant, _) => frame.scene.select_variant(root, index)?,
            (Self::Camera, None) => {
                frame.look_from(frame.input.head);
                frame.player.return_to_start();
            }
            (Self::Camera, Some(index)) => {
                let camera = frame.scene.world_from_node(frame.scene.camera(root, index)?)?;
                let (at, up) = (camera.translation, camera.y_axis);
                let turned = Pose::look_at(DVec3::ZERO, -camera.z_axis, up).unwrap_or_default();
                frame.look_from(Pose::new(at, turned.orientation));
            }
        }
        Ok(())
    }
}

impl<'a> Viewer<'a> {
    pub fn new(app: &mut App, files: &[PathBuf], flags: &'a Choices) -> Result<Self, Error> {
        let (flags, roots, showcase) = match files {
            [] => (None, Vec::new(), Some(Showcase::add(app.scene_mut())?)),
            _ => (Some(flags), app.open_together(files)?, None),
        };
        Ok(Self { flags, roots, showcase, chosen: [None; 4] })
    }

    pub fn step(&mut self, app: &mut App) -> Result<Step, Error> {
        app.step(|frame| self.update(frame))
    }

    fn update(&mut self, frame: &mut Frame<'_>) -> Result<(), Error> {
        if !frame.opened.is_empty() {
            match self.flags.take() {
                Some(flags) => self.apply_flags(frame, flags)?,
                None => self.replace(frame)?,
            }
        }
        frame.failed.iter().for_each(|error| log::error!("{error}"));
        if Side::BOTH.into_iter().any(|side| frame.input.pressed(side, Button::Primary)) {
            self.showcase.iter().try_for_each(|showcase| showcase.reset_grabbables(frame.scene))?;
        }
        for event in frame.events {
            match event {
                Event::Dropped(paths) => drop(frame.open(paths)),
                Event::Key(_) if frame.is_typing() => {}
                Event::Key(' ') => frame.paused = !frame.paused,
                Event::Key(key) => {
                    let kind = KINDS.into_iter().find(|(.., of)| key.eq_ignore_ascii_case(of));
                    kind.map_or(Ok(()), |(kind, word, _)| self.choose_next(frame, kind, word))?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn replace(&mut self, frame: &mut Frame<'_>) -> Result<(), Error> {
        // The menu has removed them already, if it opened the new ones.
        self.roots.drain(..).for_each(|old| drop(frame.scene.remove(old)));
        (self.roots, self.chosen) = (frame.opened.to_vec(), [None; 4]);
        frame.player.return_to_start();
        self.showcase.take().map_or(Ok(()), |showcase| Ok(showcase.remove(frame.scene)?))
    }

    fn models(&self, frame: &Frame<'_>) -> Vec<(NodeId, Model)> {
        self.roots
            .iter()
            .filter_map(|&root| Some((root, frame.scene.model(root).ok()?.clone())))
            .collect()
    }

    /// A flag applies to each file that has what it names, and it is an error if none has.
    fn apply_flags(&mut self, frame: &mut Frame<'_>, flags: &Choices) -> Result<(), Error> {
        let models = self.models(frame);
        for ((kind, word, _), requested) in
            KINDS.into_iter().zip([&flags.clip, &flags.scene, &flags.variant, &flags.camera])
        {
            let Some(requested) = requested else { continue };
            for (root, model) in &models {
                let names = kind.names(model);
                let index = names
                    .iter()
                    .position(|name| name == requested)
                    .or(requested.parse().ok().filter(|&n| n < names.len()));
                if index.is_some() {
                    kind.apply(frame, *root, index)?;
                    self.chosen[kind as usize] = index;
                }
            }
            match self.chosen[kind as usize] {
                Some(_) => {}
                None if kind == Kind::Clip && requested == "none" => {
                    models.iter().try_for_each(|(root, _)| frame.scene.play(*root, Clips::Rest))?;
                }
                None => {
                    let each = models
                        .iter()
                        .flat_map(|(_, model)| kind.names(model).into_iter().enumerate());
                    let known: Vec<_> =
                        each.take(20).map(|(i, name)| format!("{i} {name:?}")).collect();
                    let known = if known.is_empty() {
                        "there are none".into()
                    } else {
                        format!("choose from {}", known.join(", "))
                    };
                    return Err(Error::program(format!(
                        "--{word}: no {word} is {requested:?}; {known}"
                    )));
                }
            }
        }
        Ok(())
    }

    fn choose_next(&mut self, frame: &mut Frame<'_>, kind: Kind, word: &str) -> Result<(), Error> {
        let models = self.models(frame);
        let each = models.iter().map(|(_, model)| model);
        let Some(with_most_choices) = each.max_by_key(|model| kind.names(model).len()) else {
            return Ok(());
        };
        // The default scene is skipped in the list, because `None` stands for it in the cycle.
        let default = (kind == Kind::Scene).then(|| with_most_choices.default_scene());
        let first = self.chosen[kind as usize].map_or(0, |index| index + 1);
        let next =
            (first..kind.names(with_most_choices).len()).find(|&index| Some(index) != default);
        self.chosen[kind as usize] = next;
        for (root, model) in &models {
            match next.map(|index| (index, kind.names(model).get(index).copied())) {
                Some((_, None)) => continue,
                Some((index, Some(name))) => {
                    log::info!("{}: {word} {index} {name:?}", model.name())
                }
                None => log::info!("{}: the default {word}", model.name()),
            }
            kind.apply(frame, *root, next)?;
        }
        Ok(())
    }
}
