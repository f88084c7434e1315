package io.sippush.testcore.conformance.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.testcore.conformance.Action;
import io.sippush.testcore.conformance.Trigger;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Runs the tester's program. A value is always a whole argument, so it can never become syntax. */
public final class CommandTrigger implements Trigger {
  private static final Pattern PLACEHOLDER =
      Pattern.compile("\\{(action|id|to|resource|mode|type|file)}");
  private static final int MAX_OUTPUT = 500;

  private final List<String> template;

  public CommandTrigger(List<String> template) {
    if (template.isEmpty() || PLACEHOLDER.matcher(template.get(0)).find()) {
      throw new IllegalArgumentException("the command must start with a program");
    }
    for (String argument : template) {
      Matcher placeholder = PLACEHOLDER.matcher(argument);
      if (placeholder.find() && !placeholder.matches()) {
        throw new IllegalArgumentException(
            "a placeholder must be an argument of its own, not a part of \""
                + Text.line(argument)
                + '"');
      }
    }
    this.template = List.copyOf(template);
  }

  @Override
  public void perform(Action action) throws IOException, InterruptedException {
    if (!(action instanceof Action.Send) && !template.contains("{action}")) {
      throw new IOException("the command has no {action} argument, so it can only send");
    }
    Map<String, List<String>> values = values(action);
    List<String> command =
        template.stream()
            .flatMap(
                argument ->
                    PLACEHOLDER.matcher(argument).matches()
                        ? values.getOrDefault(argument, List.of("")).stream()
                        : Stream.of(argument))
            .toList();
    Path output = Files.createTempFile("sip-push-trigger", ".log");
    try {
      int code = run(command, output);
      if (code != 0) {
        try (InputStream in = Files.newInputStream(output)) {
          throw new IOException(
              command.get(0)
                  + " ended with code "
                  + code
                  + ": "
                  + new String(in.readNBytes(MAX_OUTPUT), UTF_8).strip());
        }
      }
    } finally {
      Files.deleteIfExists(output);
    }
  }

  private static int run(List<String> command, Path output)
      throws IOException, InterruptedException {
    Process process =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    try {
      process.getOutputStream().close();
      return process.waitFor();
    } catch (InterruptedException e) {
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      process.destroyForcibly();
      throw e;
    }
  }

  private static Map<String, List<String>> values(Action action) {
    if (action instanceof Action.Send send) {
      return Map.of(
          "{action}",
          List.of("send"),
          "{id}",
          List.of(send.id()),
          "{to}",
          List.of(send.to()),
          "{resource}",
          List.of(send.resource()),
          "{mode}",
          List.of(send.session() ? "session" : "pager"),
          "{type}",
          List.of(send.type()),
          "{file}",
          send.files().stream().map(Path::toString).toList());
    }
    if (action instanceof Action.Cancel cancel) {
      return Map.of("{action}", List.of("cancel"), "{id}", List.of(cancel.id()));
    }
    if (action instanceof Action.Drop drop) {
      return Map.of("{action}", List.of("drop"), "{resource}", List.of(drop.resource()));
    }
    return Map.of("{action}", List.of("deregister"));
  }
}
