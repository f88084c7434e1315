package io.sippush.sender.model;

import java.util.Set;
import java.util.TreeSet;

/** One handset of the model. */
final class ModelTerminal {
  final String user;
  final String instance;

  /** The identity that it registers, which may be barred. */
  final String registersAs;

  /** Whether it writes other users' names wherever a terminal can write. */
  final boolean hostile;

  final Set<String> resources = new TreeSet<>();

  /** Where it listens; null while it is off. */
  String address;

  long refreshAt;
  int sequence;

  ModelTerminal(String user, String instance, String registersAs, boolean hostile) {
    this.user = user;
    this.instance = instance;
    this.registersAs = registersAs;
    this.hostile = hostile;
  }

  String pushTag() {
    return resources.isEmpty() ? "" : ";+g.oma.pusheventapp=\"" + String.join(",", resources) + '"';
  }

  String instanceTag() {
    return ";+sip.instance=\"<" + instance + ">\"";
  }
}
