//! Finding a protocol by name.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use smo_runtime::{Native, Runtime, Sim};
use smo_store::{Context, Dense, InnoDb, LayoutKind, Result, Shape, Store};
use smo_text::{UnknownName, find_name};

use crate::{
    Info, Options, Protocol, Tree, blink, blink_olc, classic, lock, null, olc, olc_adaptive,
    olc_buffered, optiql, polar,
};

/// Makes a new tree in a store. Each protocol has one for each runtime.
type Create<R> =
    fn(&Context<R>, &Arc<Store<R>>, LayoutKind, Shape, &Options) -> Result<Box<dyn Tree<R>>>;

fn create<P: Protocol, R: Runtime>(
    cx: &Context<R>,
    store: &Arc<Store<R>>,
    layout: LayoutKind,
    shape: Shape,
    options: &Options,
) -> Result<Box<dyn Tree<R>>> {
    Ok(match layout {
        LayoutKind::Dense => P::build(store.create_index::<Dense>(cx, shape)?, options),
        _ => P::build(store.create_index::<InnoDb>(cx, shape)?, options),
    })
}

/// The protocols that a program knows.
#[derive(Clone, Debug)]
pub struct Protocols(Vec<Choice>);

/// A protocol, with a value for each of its options. It prints as the shortest text that parses to it.
#[derive(Clone, Debug)]
pub struct Choice {
    info: Info,
    options: Options,
    native: Create<Native>,
    simulated: Create<Sim>,
}

/// Text that names no protocol, option or value.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ChoiceError {
    /// A name that is not known.
    #[error(transparent)]
    Unknown(#[from] UnknownName),
    /// An option on a protocol that has none.
    #[error("the protocol {0} has no options. Give its name alone")]
    NoOptions(&'static str),
    /// An option with no value.
    #[error("the option {name} needs a value. Write {name}={example}")]
    NoValue {
        /// The option.
        name: &'static str,
        /// One value that it takes.
        example: &'static str,
    },
}

impl Protocols {
    /// The protocols that come with smo-bench.
    pub fn built_in() -> Self {
        Self(Vec::new())
            .register::<classic::ClassicProtocol>()
            .register::<polar::PolarProtocol>()
            .register::<blink::BlinkProtocol>()
            .register::<olc::OlcProtocol>()
            .register::<olc_buffered::BufferedProtocol>()
            .register::<olc_adaptive::AdaptiveProtocol>()
            .register::<optiql::OptiqlProtocol>()
            .register::<blink_olc::BlinkOlcProtocol>()
            .register::<null::NullProtocol>()
            .register::<lock::LockProtocol>()
    }

    /// Adds a protocol, in place of any that has its name.
    #[must_use]
    pub fn register<P: Protocol>(mut self) -> Self {
        let options =
            Options(P::INFO.options.iter().map(|option| (option.name, option.values[0])).collect());
        self.0.retain(|known| !smo_text::same_name(known.info.name, P::INFO.name));
        self.0.push(Choice {
            info: P::INFO,
            options,
            native: create::<P, Native>,
            simulated: create::<P, Sim>,
        });
        self
    }

    /// Each protocol, with its default options.
    pub fn iter(&self) -> impl Iterator<Item = &Choice> {
        self.0.iter()
    }

    /// Each protocol with its default options, and then with each other value of each option.
    pub fn variants(&self) -> Vec<Choice> {
        let mut variants = Vec::new();
        for choice in &self.0 {
            variants.push(choice.clone());
            for (position, option) in choice.info.options.iter().enumerate() {
                variants.extend(
                    option.values[1..].iter().map(|value| choice.clone().with(position, value)),
                );
            }
        }
        variants
    }

    /// Reads `NAME[:option=value…]`.
    pub fn parse(&self, text: &str) -> Result<Choice, ChoiceError> {
        let mut parts = text.split(':').map(str::trim);
        let name = parts.next().unwrap_or_default();
        let choice =
            &self.0[find_name("protocol", name, self.0.iter().map(|known| known.info.name))?];
        parts.try_fold(choice.clone(), |choice, part| {
            let Info { name: protocol, options, .. } = choice.info;
            if options.is_empty() {
                return Err(ChoiceError::NoOptions(protocol));
            }
            let (name, value) = part.split_once('=').unwrap_or((part, ""));
            let position =
                find_name("option", name.trim(), options.iter().map(|option| option.name))?;
            let name = options[position].name;
            let values = options[position].values;
            if value.is_empty() {
                return Err(ChoiceError::NoValue { name, example: values[values.len() - 1] });
            }
            Ok(choice
                .with(position, values[find_name("value", value.trim(), values.iter().copied())?]))
        })
    }
}

impl Choice {
    /// The protocol's name and traits.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// `shape` with this protocol's tag.
    pub fn shape(&self, mut shape: Shape) -> Shape {
        shape.tag_size = self.info.tag_size;
        shape
    }

    /// Adds an empty tree of this protocol to `store`.
    ///
    /// # Panics
    /// If the runtime is neither [`Native`] nor [`Sim`].
    pub fn create<R: Runtime>(
        &self,
        cx: &Context<R>,
        store: &Arc<Store<R>>,
        layout: LayoutKind,
        shape: Shape,
    ) -> Result<Box<dyn Tree<R>>> {
        let candidates: [&dyn Any; 2] = [&self.native, &self.simulated];
        let create = candidates.into_iter().find_map(<dyn Any>::downcast_ref::<Create<R>>);
        create.expect("protocols are built for native and simulated cores")(
            cx,
            store,
            layout,
            self.shape(shape),
            &self.options,
        )
    }

    fn with(mut self, position: usize, value: &'static str) -> Self {
        self.options.0[position].1 = value;
        self
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.info.name)?;
        let changed = self
            .options
            .0
            .iter()
            .zip(self.info.options)
            .filter(|((_, value), option)| *value != option.values[0]);
        changed.into_iter().try_for_each(|((name, value), _)| write!(f, ":{name}={value}"))
    }
}
