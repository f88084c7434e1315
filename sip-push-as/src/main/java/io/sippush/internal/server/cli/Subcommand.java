package io.sippush.internal.server.cli;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.server.client.Upload;
import io.sippush.internal.server.config.Config;
import io.sippush.internal.server.config.ConfigException;
import io.sippush.internal.server.config.ConfigReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** What every command can reach. */
abstract class Subcommand {
  @Spec @Nullable CommandSpec spec;

  final Shell shell() {
    return ((SipPush) requireNonNull(spec).root().userObject()).shell;
  }

  /** The file's configuration, or the defaults if there is none. */
  final Config config(@Nullable Path file) throws ConfigException {
    return file == null
        ? ConfigReader.parse(Path.of("defaults"), "", Map.of())
        : ConfigReader.read(file, shell().environment());
  }

  /** A file, or standard input for "-". */
  final Upload upload(String type, Path file) throws IOException {
    return file.toString().equals("-") ? Upload.of(type, shell().in(), -1) : Upload.of(type, file);
  }
}
