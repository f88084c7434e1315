package io.sippush.internal.server.cli;

import io.sippush.testcore.conformance.Action;
import io.sippush.testcore.conformance.Conformance;
import io.sippush.testcore.conformance.Feature;
import io.sippush.testcore.conformance.Report;
import io.sippush.testcore.conformance.Role;
import io.sippush.testcore.conformance.Trigger;
import io.sippush.testcore.conformance.Verdict;
import java.io.IOException;
import java.net.BindException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "conformance",
    sortOptions = false,
    customSynopsis = "sip-push conformance sender|receiver [OPTIONS] [-- COMMAND...]",
    description = {
      "Test anyone's sender or receiver against SIP Push 1.0, clause by clause.",
      "It plays the core and the opposite agent, and says how to set the target up."
    },
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {
      "0:No SHALL is broken, and every case that applies has run",
      "1:A SHALL is broken; with --strict, a SHOULD too",
      "2:Bad arguments, or a port or file that cannot be used",
      "3:Nothing failed, but a case could not run"
    })
final class ConformanceCommand extends Subcommand implements Callable<Integer> {
  @Parameters(index = "0", paramLabel = "sender|receiver", description = "What the target is.")
  String role = "";

  @Parameters(
      index = "1..*",
      paramLabel = "COMMAND",
      description =
          "Makes the target act. No shell runs it. Arguments: {action} {id} {to} {resource} {mode} {type} {file}")
  List<String> command = new ArrayList<>();

  @Option(
      names = "--target",
      paramLabel = "ADDRESS",
      description =
          "Such as udp://192.0.2.4:5070. For a receiver, default: where REGISTER came from.")
  @Nullable String target;

  @Option(
      names = "--listen",
      paramLabel = "HOST:PORT",
      description =
          "The runner's own, for UDP and TCP; with --certificate, for TLS alone. Default: 127.0.0.1:5060")
  String listen = "127.0.0.1:5060";

  @Mixin TlsOptions tls = new TlsOptions();

  @Option(
      names = "--proxy",
      paramLabel = "ADDRESS",
      description = "A proxy between the runner and the target.")
  @Nullable String proxy;

  @Option(
      names = "--pap",
      paramLabel = "URL",
      description =
          "Trigger a sender by PAP: http://user:secret@host/pap. Default: SIP_PUSH_PAP_URL")
  @Nullable String pap;

  @Option(
      names = "--supports",
      paramLabel = "FEATURE",
      split = ",",
      description =
          "All that the target has, of: pager, session, options, uaprof, cancel, several-files, any-type, any-identity, any-resource. Default: the first three.")
  List<String> supports = new ArrayList<>(List.of("pager", "session", "options"));

  @Option(
      names = "--app",
      paramLabel = "ID",
      split = ",",
      description = "The target's push resources. Default: mms.ua")
  List<String> apps = new ArrayList<>(List.of("mms.ua"));

  @Option(
      names = "--type",
      paramLabel = "TYPE",
      description = "Of the content. Default: application/vnd.oma.push")
  @Nullable String type;

  @Option(
      names = "--user",
      paramLabel = "URI",
      description =
          "Default: sip:bob@example.test. With SIP_PUSH_PASSWORD, its REGISTER is challenged.")
  @Nullable String user;

  @Option(names = "--sender", paramLabel = "URI", description = "Default: sip:psa@example.test")
  @Nullable String sender;

  @Option(
      names = "--outsider",
      paramLabel = "HOST",
      description = "A second address of this machine, which the target does not trust.")
  @Nullable String outsider;

  @Option(
      names = "--media-host",
      paramLabel = "HOST",
      split = ",",
      description = "Where else a sender may offer content or MSRP.")
  List<String> mediaHosts = new ArrayList<>();

  @Option(names = "--list", description = "Print the cases, and run none.")
  boolean list;

  @Option(
      names = "--only",
      paramLabel = "PATTERN",
      split = ",",
      description = "Cases to run, such as 'PRA-8.1*'.")
  List<String> only = new ArrayList<>();

  @Option(
      names = "--skip",
      paramLabel = "PATTERN",
      split = ",",
      description = "Cases to leave out.")
  List<String> skip = new ArrayList<>();

  @Option(names = "--junit", paramLabel = "FILE", description = "Write JUnit XML.")
  @Nullable Path junit;

  @Option(names = "--html", paramLabel = "FILE", description = "Write a page with ladders.")
  @Nullable Path html;

  @Option(names = "--strict", description = "Exit with 1 for a broken SHOULD too.")
  boolean strict;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      description = "For a reaction to a message. Default: 10s")
  @Nullable Duration timeout;

  @Option(
      names = "--patience",
      paramLabel = "TIME",
      description = "For the first REGISTER, and after each trigger. Default: 60s")
  @Nullable Duration patience;

  @Option(
      names = "--silence",
      paramLabel = "TIME",
      description = "How long a silence must last to count. Default: 3s")
  @Nullable Duration silence;

  @Override
  public Integer call() throws IOException {
    Role kind = named(Role.values(), role);
    Conformance.Builder builder = builder(kind);
    if (list) {
      builder
          .list()
          .forEach(
              next ->
                  shell()
                      .say(
                          "%-19s %-6s %s  %s%s"
                              .formatted(
                                  next.id(),
                                  next.mandatory() ? "SHALL" : "SHOULD",
                                  next.item(),
                                  next.text(),
                                  next.observable() ? "" : " (not observable)")));
      return Exit.OK;
    }
    Trigger trigger = trigger(kind);
    Report report;
    try (Conformance runner = open(builder)) {
      report = target == null ? runner.run(trigger) : runner.run(target, trigger);
    }
    shell().say("");
    report.text().lines().forEach(shell()::say);
    write(junit, report.junitXml());
    write(html, report.html());
    boolean warned =
        report.findings().stream().anyMatch(finding -> finding.verdict() == Verdict.WARNING);
    if (report.verdict() == Verdict.FAILED || (strict && warned)) {
      return Exit.FAILED;
    }
    return report.verdict() == Verdict.NOT_RUN ? Exit.UNREACHABLE : Exit.OK;
  }

  private Conformance.Builder builder(Role kind) {
    Conformance.Builder builder =
        Conformance.of(kind)
            .listen(listen)
            .supports(
                supports.stream()
                    .map(name -> named(Feature.values(), name))
                    .toArray(Feature[]::new))
            .resources(apps.toArray(String[]::new))
            .mediaHosts(mediaHosts.toArray(String[]::new))
            .only(only.toArray(String[]::new))
            .skip(skip.toArray(String[]::new))
            .onProgress(this::tell);
    tls.forServer().ifPresent(builder::tls);
    Optional.ofNullable(proxy).ifPresent(builder::proxy);
    Optional.ofNullable(type).ifPresent(builder::contentType);
    Optional.ofNullable(user).ifPresent(builder::user);
    Optional.ofNullable(sender).ifPresent(builder::sender);
    Optional.ofNullable(outsider).ifPresent(builder::outsider);
    Optional.ofNullable(timeout).ifPresent(builder::timeout);
    Optional.ofNullable(patience).ifPresent(builder::patience);
    Optional.ofNullable(silence).ifPresent(builder::silence);
    shell().variable("SIP_PUSH_PASSWORD").ifPresent(builder::password);
    return builder;
  }

  /**
   * The reports are emptied first: a bad path shows at once, and no older result is left to
   * mislead.
   */
  private Conformance open(Conformance.Builder builder) {
    try {
      write(junit, "");
      write(html, "");
      return builder.open();
    } catch (BindException e) {
      throw new Exit(
          Exit.USAGE,
          e.getMessage() + ". Stop what uses the address, or give another with --listen.");
    } catch (IOException e) {
      throw new Exit(Exit.USAGE, "cannot write " + e.getMessage());
    }
  }

  private Trigger trigger(Role kind) {
    if (pap != null && (kind == Role.RECEIVER || !command.isEmpty())) {
      throw new Exit(Exit.USAGE, "--pap is for a sender that has no COMMAND");
    }
    if (kind == Role.SENDER && target == null) {
      throw new Exit(
          Exit.USAGE, "give the sender's address, such as --target udp://127.0.0.1:5070");
    }
    if (!command.isEmpty()) {
      return Trigger.command(command);
    }
    if (kind == Role.RECEIVER) {
      return action ->
          tell(
              action instanceof Action.Drop drop
                  ? "Now make the receiver give up " + drop.resource() + " and stay registered."
                  : "Now make the receiver de-register.");
    }
    String url =
        Optional.ofNullable(pap)
            .or(() -> shell().variable("SIP_PUSH_PAP_URL"))
            .orElseThrow(
                () ->
                    new Exit(
                        Exit.USAGE, "a sender needs a trigger: --pap URL, or a command after --"));
    try {
      return Trigger.pap(new URI(url));
    } catch (URISyntaxException e) {
      // Its own message would show the secret.
      throw new Exit(Exit.USAGE, "the PAP URL is malformed: " + e.getReason());
    }
  }

  private void tell(String line) {
    shell().say(line);
    shell().out().flush();
  }

  private static void write(@Nullable Path file, String text) throws IOException {
    if (file != null) {
      Files.writeString(file, text);
    }
  }

  private static <E extends Enum<E>> E named(E[] values, String name) {
    List<String> names =
        Stream.of(values)
            .map(value -> value.name().toLowerCase(Locale.ROOT).replace('_', '-'))
            .toList();
    int index = names.indexOf(name.strip().toLowerCase(Locale.ROOT));
    if (index < 0) {
      throw new Exit(Exit.USAGE, '"' + name + "\" is not one of " + String.join(", ", names));
    }
    return values[index];
  }
}
