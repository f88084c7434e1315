package io.sippush.internal.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.featuretags.PushResource;
import io.sippush.receiver.PushHandler;
import io.sippush.receiver.PushReceiver;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.Reader;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The lines {@code drop ID} and {@code add ID} on the input of {@code receive} (SIP Push 6.1). */
final class ResourceCommands {
  private static final int MAX_LINE = 1024;
  private static final Pattern COMMAND = Pattern.compile("(?i)(drop|add)\\s+(\\S+)");

  private final Shell shell;
  private final PushReceiver receiver;
  private final PushHandler handler;
  private final Set<PushResource> taken = new LinkedHashSet<>();

  ResourceCommands(Shell shell, PushReceiver receiver, PushHandler handler, List<String> atStart) {
    this.shell = shell;
    this.receiver = receiver;
    this.handler = handler;
    atStart.stream().map(PushResource::of).forEach(taken::add);
  }

  /** The end of the input ends only the reading. */
  void readInBackground() {
    Thread reader = new Thread(this::read, "receive-input");
    reader.setDaemon(true);
    reader.start();
  }

  private void read() {
    Reader in = new InputStreamReader(shell.in(), UTF_8);
    StringBuilder line = new StringBuilder();
    try {
      for (int next = in.read(); next >= 0; next = in.read()) {
        if (next == '\n') {
          obey(line.toString());
          line.setLength(0);
        } else if (line.length() < MAX_LINE && next != '\uFEFF') {
          line.append((char) next);
        }
      }
      obey(line.toString());
    } catch (IOException e) {
      shell.warn("the input cannot be read: " + e.getMessage());
    }
  }

  private void obey(String line) {
    Matcher command = COMMAND.matcher(line.strip());
    try {
      if (command.matches()) {
        change(command.group(1).equalsIgnoreCase("add"), PushResource.of(command.group(2)));
      } else if (!line.isBlank()) {
        shell.warn("type 'drop ID' or 'add ID', such as: drop mms.ua");
      }
    } catch (IllegalArgumentException e) {
      shell.warn(String.valueOf(e.getMessage()));
    }
  }

  /**
   * The change holds at once. Its confirmation can be slow, since the sender is asked again too.
   */
  private void change(boolean add, PushResource resource) {
    if (add) {
      taken.add(resource);
    } else if (!taken.remove(resource)) {
      throw new IllegalArgumentException(resource + " is not one of " + taken);
    }
    String resources =
        taken.isEmpty()
            ? "no resource"
            : taken.stream().map(Object::toString).collect(Collectors.joining(", "));
    (add ? receiver.on(resource.toString(), handler) : receiver.drop(resource.toString()))
        .whenComplete(
            (registration, failure) -> {
              if (failure == null) {
                shell.say("Registered for " + resources + ".");
              } else {
                shell.warn(String.valueOf(failure.getMessage()));
              }
            });
  }
}
