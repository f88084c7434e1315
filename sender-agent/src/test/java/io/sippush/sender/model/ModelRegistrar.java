package io.sippush.sender.model;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** The truth of the model: who is registered where, and where a Request-URI leads. */
final class ModelRegistrar {
  /** One contact, for all identities of a set. */
  record Binding(
      ModelTerminal terminal, List<String> set, String uri, Set<String> resources, long expires) {
    boolean isLive() {
      return uri.equals(terminal.address);
    }

    boolean takes(String resource) {
      return isLive() && terminal.resources.contains(resource);
    }
  }

  final List<Binding> bindings = new ArrayList<>();

  List<Binding> of(String identity) {
    return bindings.stream().filter(binding -> binding.set().contains(identity)).toList();
  }

  /** A lax core, which takes any URI with a bare gr for the user that it names. */
  List<Binding> reachedBy(String uri) {
    String[] parts = uri.split(";gr=?", -1);
    List<Binding> all = of(parts[0]);
    if (parts.length == 1 || parts[1].isEmpty()) {
      return all;
    }
    return all.stream()
        .filter(binding -> binding.terminal().instance.equals(parts[1]))
        .reduce((older, newer) -> newer)
        .stream()
        .toList();
  }
}
