# To add a language, copy this file to its code. Sentences are hassil templates, in which {target}
# stands outside any brackets. The first intent that fits a sentence wins.

nouns: [display, screen, tv, monitor]
plurals: [displays, screens, tvs, "tv's", monitors]
# The nouns that another brand's media player could answer to.
shared_nouns: [tv]
article: the
percent: ["%", percent, per cent]

# Ways to say what is meant. <noun>, <plural>, <name> and <area> are filled in.
targets:
  name: ["<name> <noun>", "<noun> <name>"]
  one_in_area: ["<area> <noun>", "<noun> in [the] <area>"]
  area: ["[all [of] [the]] <area> <plural>", "[all [of] [the]] <plural> (in|on) [the] <area>", "every <noun> (in|on) [the] <area>"]
  all: ["[all [of] [the]] <plural>", "all [of] my <plural>", "every <noun>"]
  here: ["[this] <noun>", "[these] <plural> [in] here"]

# Said before or after any sentence.
before: "[please|can you|could you]"
after: "[please]"

rules:
  set: (set|change|turn|make|put|adjust)
  switch: (switch|change|set|turn|put)
  of: (of|on|for|in)
  source: (source|input)
  brightness: (brightness|backlight)
  volume: (volume|sound)
  what: (what is|what's|whats|tell me)

intents:
  turn_on: ["(turn|switch|power) on {target}", "(turn|switch|power) {target} [back] on", "wake [up] {target}", "{target} on"]
  turn_off: ["(turn|switch|power|shut) off {target}", "(turn|switch|power|shut) {target} off", "shut down {target}", "{target} off"]
  mute: ["(mute|silence) {target}", "mute [the] <volume> <of> {target}", "turn off [the] sound <of> {target}"]
  unmute: ["unmute {target}", "unmute [the] <volume> <of> {target}", "turn on [the] sound <of> {target}"]
  volume_up:
    - "[turn] {target} <volume> up"
    - "(turn up|increase|raise) {target} [<volume>]"
    - "(turn up|increase|raise) [the] <volume> <of> {target}"
    - "[turn] [the] <volume> up <of> {target}"
    - "(turn|make) {target} (up|louder)"
  volume_down:
    - "[turn] {target} <volume> down"
    - "(turn down|decrease|lower) {target} [<volume>]"
    - "(turn down|decrease|lower) [the] <volume> <of> {target}"
    - "[turn] [the] <volume> down <of> {target}"
    - "(turn|make) {target} (down|quieter)"
  brighter: ["(brighten|turn up [the] <brightness> <of>|increase [the] <brightness> <of>) {target}", "(make|turn) {target} (brighter|<brightness> up)", "(turn up|increase|raise) {target} <brightness>"]
  dimmer: ["(dim|turn down [the] <brightness> <of>|decrease [the] <brightness> <of>) {target}", "(make|turn) {target} (dimmer|darker|<brightness> down)", "(turn down|decrease|lower) {target} <brightness>"]
  volume:
    - "[<set>] {target} <volume> [to] {value}"
    - "[<set>] [the] <volume> <of> {target} to {value}"
    - "<set> [the] <volume> to {value} <of> {target}"
  brightness:
    - "[<set>] {target} <brightness> [to] {value}"
    - "[<set>] [the] <brightness> <of> {target} to {value}"
    - "<set> [the] <brightness> to {value} <of> {target}"
    - "<set> {target} to {value} <brightness>"
    - "(dim|brighten) {target} to {value}"
  source:
    - "[<switch>] {target} <source> [to] {value}"
    - "<switch> [the] <source> <of> {target} to {value}"
    - "<switch> [the] <source> to {value} <of> {target}"
    - "<switch> {target} to [<source>] {value}"
    - "(show|select) {value} on {target}"
  which_on: ["(which|what|how many) [of] {target} (are|is) [turned|switched] on", "are any [of] {target} on", "(is|are) {target} [turned|switched] on"]
  which_off: ["(which|what|how many) [of] {target} (are|is) [turned|switched] off", "are any [of] {target} off", "(is|are) {target} [turned|switched] off"]
  attention:
    - "(which|what|how many|do any|does any) [of] {target} (need|needs) attention"
    - "(which|what|do any|does any) [of] {target} (have|has) (a problem|problems)"
    - "(do|does) {target} need attention"
    - "(is|are) {target} (ok|okay|working)"
    - "(<what>|is anything|is something) wrong with {target}"
    - "<what> [the] status <of> {target}"
  ask_temperature: ["<what> [the] temperature <of> {target}", "<what> {target} temperature", "how (hot|warm) (is|are) {target}"]
  ask_source:
    - "<what> [the] <source> <of> {target}"
    - "<what> {target} (<source>|showing)"
    - "(what|which) <source> (is|are) {target} [on|showing|using]"
    - "<what> [showing] on {target}"
  ask_brightness: ["<what> [the] <brightness> <of> {target}", "<what> {target} <brightness>", "how bright (is|are) {target}"]
  ask_volume: ["<what> [the] <volume> <of> {target}", "<what> {target} <volume>", "how loud (is|are) {target}"]

# Caught only to be turned down, as Home Assistant would take their number for a volume.
unclear:
  - "{words} {target} (<brightness>|<source>) {more}"
  - "{words} (<brightness>|<source>) [{more}] <of> {target} [{rest}]"

answers:
  and: "{first} and {last}"
  more: "{count} more"
  more_failed: "{count} more failed."
  many: "{count} displays"
  unclear: "Sorry, I did not understand that. Try: set the brightness of the display to 40."
  which: Which display? Say its name or its area.
  bad_level: That must be a number from 0 to 100.
  pending: "{names}: in standby. It will change when it is next on."
  slow: "{names}: still working on it."
  unreachable: "{names}: not answering."
  unable: "{names}: that cannot be done by voice."
  forbidden: "{names}: you are not allowed to do that."
  turn_on: "Turned on {names}."
  turn_off: "Turned off {names}."
  mute: "Muted {names}."
  unmute: "Unmuted {names}."
  volume_up: "Turned up {names}."
  volume_down: "Turned down {names}."
  brighter: "Made {names} brighter."
  dimmer: "Dimmed {names}."
  volume: "Set the volume of {names} to {value} percent."
  brightness: "Set the brightness of {names} to {value} percent."
  source: "Switched {names} to {value}."
  is: "{name} is {value}."
  which_on: "On: {names}."
  which_off: "Off: {names}."
  none_on: None is on.
  none_off: None is off.
  power: { "on": "on", "off": "off", idle: "on, without a signal", unknown: "in an unknown state", unavailable: not answering }
  attention: Nothing needs attention.
  problems:
    no_signal: "No signal: {names}."
    overheating: "Overheating: {names}."
    not_answering: "Not answering: {names}."
    line_down: "Line down: {names}."
    unexpectedly_off: "Off while open: {names}."
    wrong_source: "Wrong source: {names}."
    unexpectedly_on: "On while closed: {names}."
  not_known: "I do not know that about {names}."
  ask_temperature: "{names}: {value} degrees."
  ask_source: "{names}: {value}."
  ask_brightness: "{names}: {value} percent."
  ask_volume: "{names}: {value} percent."
