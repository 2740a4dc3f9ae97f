# To add a language, copy this file to its code. Sentences are hassil templates. {target} is a
# display or a group of them, {level} a percentage and {source} a source.

nouns: [display, screen, tv, monitor, sign]
plurals: [displays, screens, tvs, "tv's", monitors, signs]
# The nouns that another brand's media player could answer to.
shared_nouns: [tv, tvs, "tv's"]
article: the
# What stands between the names after "except".
joining_words: [the, and, or, for]
percent: ["%", percent, per cent]
levels: { full: 100, maximum: 100, max: 100, half: 50, a hundred: 100 }
# Beside the names that the displays' sources have.
sources: ["(hdmi|displayport|display port|dp)[[ ](1|2|3|4)]", "(vga|pc|dvi|av|component|dmp)"]

# Ways to say what is meant. <noun>, <plural>, <name> and <area> are filled in.
targets:
  name: ["<name> <noun>", "<noun> <name>"]
  area:
    - "<area> <noun>"
    - "<noun> in [the] <area>"
    - "[all [of] [the]] <area> <plural>"
    - "[all [of] [the]] <plural> (in|on) [the] <area>"
    - "every <noun> (in|on) [the] <area>"
  all: ["[all [of] [the]] <plural>", "all [of] my <plural>", "every <noun>"]
  here: ["[this] <noun>", "[these] <plural> [in] here"]

rules:
  set: (set|change|turn|make|put|adjust)
  switch: (switch|change|set|turn|put)
  of: (of|on|for|in)
  source: (source|input)
  brightness: (brightness|backlight)
  volume: (volume|sound)
  what: (what is|what's|whats|tell me)
  except: (except|but not|but|apart from)
  # Between a name and its area.
  in: (in|on|at)
  # Words that add nothing, at the start and at the end of a sentence. Assist itself skips "please".
  opener: (just|now|ok|okay|hey|so|and|also|quickly|go ahead and)
  filler: (right now|right away|straight away|for now|now|again|once more|immediately|quickly|as well|too|then|thanks|thank you)

intents:
  turn_on: ["((turn|switch|power) on|wake [up]) {target}", "[turn|switch|power] {target} [back] on"]
  turn_off: ["((turn|switch|power|shut) off|shut down) {target}", "[turn|switch|power|shut] {target} [back] off"]
  mute:
    - "(mute|silence) {target}"
    - "mute [the] <volume> <of> {target}"
    - "(turn|switch) (off [the] sound|[the] sound off) <of> {target}"
    - "(turn|switch) ({target} sound off|off {target} sound)"
  unmute:
    - "unmute [[the] <volume> <of>] {target}"
    - "(turn|switch) (on [the] sound|[the] sound [back] on) <of> {target}"
    - "(turn|switch) ({target} sound [back] on|on {target} sound)"
  volume_up:
    - "[turn] {target} <volume> up"
    - "turn up {target} [<volume>]"
    - "(increase|raise) {target} <volume>"
    - "(turn up|increase|raise) [the] <volume> <of> {target}"
    - "[turn] [the] <volume> up <of> {target}"
    - "(turn|make) {target} (up|louder)"
  volume_down:
    - "[turn] {target} <volume> down"
    - "turn down {target} [<volume>]"
    - "(decrease|lower) {target} <volume>"
    - "(turn down|decrease|lower) [the] <volume> <of> {target}"
    - "[turn] [the] <volume> down <of> {target}"
    - "(turn|make) {target} (down|quieter)"
  brighter: ["(brighten|turn up [the] <brightness> <of>|increase [the] <brightness> <of>) {target}", "(make|turn) {target} (brighter|<brightness> up)", "(turn up|increase|raise) {target} <brightness>"]
  dimmer: ["(dim|turn down [the] <brightness> <of>|decrease [the] <brightness> <of>) {target}", "(make|turn) {target} (dimmer|darker|<brightness> down)", "(turn down|decrease|lower) {target} <brightness>"]
  volume:
    - "[<set>] {target} <volume> [to] {level}"
    - "[<set>] [the] <volume> <of> {target} to {level}"
    - "<set> [the] <volume> to {level} <of> {target}"
    - "<set> {target} to ({level} <volume>|<volume> {level})"
  brightness:
    - "[<set>] {target} <brightness> [to] {level}"
    - "[<set>] [the] <brightness> <of> {target} to {level}"
    - "<set> [the] <brightness> to {level} <of> {target}"
    - "<set> {target} to {level} <brightness>"
    - "(dim|brighten) {target} to {level}"
  source:
    - "[<switch>] {target} <source> [[back] to] {source}"
    - "<switch> [the] <source> <of> {target} [back] to {source}"
    - "<switch> [the] <source> [back] to {source} <of> {target}"
    - "<switch> {target} [back|over] (to|on|onto) [<source>] {source}"
    - "(show|select|put) {source} on {target}"
  which_setting: ["<set> {target} to {level}"]
  which_on: ["(which|what|how many) [of] {target} (are|is) [turned|switched] on", "(is|are) [any [of]] {target} [turned|switched] on"]
  which_off: ["(which|what|how many) [of] {target} (are|is) [turned|switched] off", "(is|are) [any [of]] {target} [turned|switched] off"]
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
  ask_signal:
    - "(do|does|has|have) {target} (have|got) [a] signal"
    - "is there [a] signal <of> {target}"
    - "<what> [the] signal <of> {target}"
    - "(which|what|do any) [of] {target} (have|has) no signal"
  ask_hours:
    - "(what are|<what>) [the] opening hours <of> {target}"
    - "(is|are) {target} (supposed|meant) to be (on|off)"
    - "should {target} be (on|off)"
    - "(is|are) {target} (in|within) opening hours"

# A guess is turned down if its sentence has a word from the names of a display's entities, or one of these.
settings: [backlight, input, contrast, sharpness, colour, color, saturation, tint, hue, bass, treble, balance, channel, schedule, fans, timers, bright, brighter, brighten, dim, dimmer, darker, degrees]
# Words in those names that say nothing about a setting.
not_settings: ["on", "off", of, out, and, start, all, displays, needs, attention, open, active, hours, power, volume]
# The words by which guesses.py checks a guess.
cues:
  sound: [volume, sound, audio, loud, louder, quiet, quieter, mute, unmute, silence]
  source: [source, input]
  clause: [and then, and, then]
  question: [is, are, was, were, why, when, did, has, have, what, which, who, how]
  should: [should, supposed, meant]
  # With one of these, the sentence does not ask to do it now.
  doubt: [except, but, apart, not, "don't", never, if, unless, when, after, before, until, later, tomorrow, tonight, seconds, minute, minutes, hour, hours]

# The guesser would act on the display that is to be left out.
with_exceptions: ["{words} {target} [{more}] <except> {rest}"]

answers:
  and: "{first} and {last}"
  more: "{count} more"
  more_failed: "{count} more failed."
  many: "{count} displays"
  unclear: "Sorry, I did not understand that. Try: set the brightness of the display to 40."
  which_setting: "Which setting? Say: set the brightness of {names} to {value}, or set the volume of {names} to {value}."
  which: Which display? Say its name or its area.
  no_such_source: "{names}: no such source."
  pending: "{names}: in standby. It will change when it is next on."
  slow: "{names}: still working on it."
  unreachable: "{names}: not answering."
  out_of_service: "{names}: out of service, and left alone."
  unable: "{names}: that cannot be done by voice."
  level_unknown: "{names}: I do not know its present level. Say a number."
  forbidden: "{names}: you are not allowed to do that."
  turn_on: "Turned on {names}."
  turn_off: "Turned off {names}."
  mute: "Muted {names}."
  unmute: "Unmuted {names}."
  volume_up: "Turned up {names}."
  volume_down: "Turned down {names}."
  volume_by: "Changed the volume of {names}."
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
  cannot_tell: "I cannot tell for {names}."
  not_known: "I do not know that about {names}."
  ask_temperature: "{names}: {value} degrees."
  ask_source: "{names}: {value}."
  ask_brightness: "{names}: {value} percent."
  ask_volume: "{names}: {value} percent."
  ask_signal: { good: "Good signal: {names}.", missing: "No signal: {names}.", standby: "In standby: {names}." }
  # By status, else by the reason for its power, else by its opening hours.
  ask_hours:
    out_of_service: "Out of service, and left alone: {names}."
    takeover: "The takeover {value} decides that now: {names}."
    resting: "Meant to be off, to cool down: {names}."
    nobody_there: "Meant to be off, as nobody is there: {names}."
    by_hand: "Switched from Home Assistant, which holds against the opening hours: {names}."
    open: "Open now, and meant to be on: {names}."
    closed: "Closed now, and meant to be off: {names}."
    paused: "Opening hours are paused: {names}."
    none: "No opening hours: {names}."
