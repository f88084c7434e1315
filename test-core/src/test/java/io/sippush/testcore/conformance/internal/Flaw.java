package io.sippush.testcore.conformance.internal;

import java.util.List;

/**
 * The one way in which a scripted peer is broken, and the case that must find it.
 *
 * @param place a message that the peer sends, or the name of a misdeed
 * @param also other cases that ask for the same thing, and so fail with it
 * @param silent whether the peer omits something, so that the runner has to wait it out
 */
record Flaw(
    String id,
    String place,
    String pattern,
    String replacement,
    List<String> also,
    boolean silent) {
  static final Flaw NONE = does("", "nothing wrong");

  static Flaw edit(String id, String place, String pattern, String replacement, String... also) {
    return new Flaw(id, place, pattern, replacement, List.of(also), false);
  }

  static Flaw without(String id, String place, String line, String... also) {
    return edit(id, place, "(?m)^" + line + ".*\r\n", "", also);
  }

  static Flaw does(String id, String misdeed) {
    return new Flaw(id, misdeed, "", "", List.of(), false);
  }

  static Flaw omits(String id, String duty) {
    return new Flaw(id, "omits " + duty, "", "", List.of(), true);
  }

  boolean is(String misdeed) {
    return place.equals(misdeed);
  }

  String apply(String where, String text) {
    return is(where) ? text.replaceFirst(pattern, replacement) : text;
  }

  @Override
  public String toString() {
    return id
        + " finds: "
        + place
        + (pattern.isEmpty() ? "" : ", " + Text.line(pattern + " -> " + replacement));
  }
}
