package io.sippush.internal.server.cli;

import static java.util.Objects.requireNonNullElse;

import io.sippush.internal.server.StartupException;
import io.sippush.internal.server.client.ApiException;
import io.sippush.internal.server.config.ConfigException;
import io.sippush.internal.server.text.Quantities;
import io.sippush.internal.server.text.Words;
import java.io.IOException;
import java.net.BindException;
import java.nio.file.FileSystemException;
import java.time.Duration;
import java.util.Set;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;

/** The root command. It turns every foreseeable failure into a line and an exit code. */
@Command(
    name = "sip-push",
    description = "Delivers content to applications on SIP terminals (OMA Push using SIP 1.0).",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {
      DemoCommand.class,
      Serve.class,
      Send.class,
      Status.class,
      Cancel.class,
      RecipientCommand.class,
      Receive.class,
      HandsetCommand.class,
      Core.class,
      CheckConfig.class,
      ConformanceCommand.class,
      HashSecret.class,
      Reload.class,
      Backup.class,
      Migrate.class,
      Aliases.class,
      Groups.class,
      Rules.class,
      ChargingCommand.class
    },
    footer = {"", "Start with: sip-push demo. Every command has --help."},
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {
      "0:Success",
      "1:Refused, not delivered, or could not start",
      "2:Bad arguments or configuration",
      "3:The server cannot be reached",
      "4:Still pending when the wait ended"
    })
final class SipPush {
  final Shell shell;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = CommandLine.ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(
      names = {"-V", "--version"},
      versionHelp = true,
      description = "Show the version.")
  boolean version;

  private SipPush(Shell shell) {
    this.shell = shell;
  }

  static int run(Shell shell, String... args) {
    CommandLine command =
        new CommandLine(new SipPush(shell))
            .setOut(shell.out())
            .setErr(shell.err())
            .setExpandAtFiles(false)
            .setUsageHelpWidth(100)
            .setUsageHelpLongOptionsMaxWidth(28)
            .setColorScheme(
                CommandLine.Help.defaultColorScheme(
                    shell.colour() ? CommandLine.Help.Ansi.ON : CommandLine.Help.Ansi.OFF))
            .registerConverter(Duration.class, SipPush::duration)
            .setParameterExceptionHandler((e, all) -> misuse(shell, e))
            .setExecutionExceptionHandler((e, failed, parsed) -> failure(shell, e));
    command
        .getCommandSpec()
        .version(
            "sip-push "
                + requireNonNullElse(
                    SipPush.class.getPackage().getImplementationVersion(), "(not packaged)"));
    int code = command.execute(args);
    shell.out().flush();
    return code;
  }

  private static Duration duration(String text) {
    try {
      return Quantities.duration(text);
    } catch (IllegalArgumentException e) {
      throw new CommandLine.TypeConversionException(e.getMessage());
    }
  }

  private static int misuse(Shell shell, ParameterException e) {
    CommandLine command = e.getCommandLine();
    if (command.getParseResult().originalArgs().size()
            < command.getCommandSpec().qualifiedName().split(" ").length
        && !command.getSubcommands().isEmpty()) {
      command.usage(shell.err());
      return Exit.USAGE;
    }
    String line = e.getMessage();
    if (e instanceof CommandLine.UnmatchedArgumentException unmatched
        && !unmatched.getUnmatched().isEmpty()) {
      String word = unmatched.getUnmatched().get(0);
      Set<String> known =
          word.startsWith("-")
              ? command.getCommandSpec().optionsMap().keySet()
              : command.getSubcommands().keySet();
      line =
          known.isEmpty()
              ? line
              : "there is no " + word + "; the nearest is " + Words.nearest(word, known);
    }
    shell.warn(line + ". See: " + command.getCommandSpec().qualifiedName() + " --help");
    return Exit.USAGE;
  }

  private static int failure(Shell shell, Exception e) throws Exception {
    String line = String.valueOf(e.getMessage());
    int code = Exit.FAILED;
    if (e instanceof Exit exit) {
      code = exit.code;
    } else if (e instanceof ApiException api) {
      code = api.unreachable() ? Exit.UNREACHABLE : Exit.FAILED;
    } else if (e instanceof ConfigException || e instanceof IllegalArgumentException) {
      code = Exit.USAGE;
    } else if (e instanceof FileSystemException file) {
      line = "cannot use " + file.getFile() + ": " + Words.cause(file);
    } else if (e instanceof BindException) {
      line += ". Stop what uses the address, or give another with --listen.";
    } else if (!(e instanceof StartupException || e instanceof IOException)) {
      throw e;
    }
    shell.warn(line);
    return code;
  }
}
