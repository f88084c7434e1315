package io.sippush.testcore.conformance.internal;

import io.sippush.testcore.internal.ladder.Message;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Everything sent and received, by the scene that it belongs to. */
final class Transcript {
  static final String RUNNER = "runner";
  static final String TARGET = "target";
  private static final int LIMIT = 5000;

  private final List<Entry> entries = new ArrayList<>();
  private final Map<String, String> claims = new HashMap<>();
  private String scene = "Before the run";

  /** The head of the message is all of it that is shown, body included. */
  record Entry(Message message, String scene, String transaction) {}

  synchronized void add(
      boolean sent, Message.Protocol protocol, String text, int bodySize, String transaction) {
    if (entries.size() < LIMIT) {
      if (!transaction.isEmpty()) {
        claims.putIfAbsent(transaction, scene);
      }
      entries.add(
          new Entry(
              new Message(
                  Instant.now(),
                  sent ? RUNNER : TARGET,
                  sent ? TARGET : RUNNER,
                  protocol,
                  Text.block(text),
                  bodySize),
              scene,
              transaction));
    }
  }

  /** Starts a scene, and gives the one before. */
  synchronized String enter(String next) {
    String before = scene;
    scene = next;
    return before;
  }

  /** Moves a transaction to this scene, since the target may have started it early. */
  synchronized void claim(String transaction) {
    claims.put(transaction, scene);
  }

  synchronized Map<String, List<Message>> scenes() {
    return entries.stream()
        .collect(
            Collectors.groupingBy(
                entry -> claims.getOrDefault(entry.transaction(), entry.scene()),
                LinkedHashMap::new,
                Collectors.mapping(Entry::message, Collectors.toList())));
  }
}
