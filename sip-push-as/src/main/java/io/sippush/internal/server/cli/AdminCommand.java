package io.sippush.internal.server.cli;

import com.fasterxml.jackson.databind.JsonNode;
import io.sippush.internal.server.client.ApiClient;
import io.sippush.internal.server.client.Target;
import io.sippush.internal.server.client.Upload;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** A command for the admin listener. */
@Command(sortOptions = false, abbreviateSynopsis = true)
abstract class AdminCommand extends ClientCommand {

  abstract void manage(ApiClient server) throws IOException;

  @Override
  final boolean manages() {
    return true;
  }

  @Override
  final int run(ApiClient server) throws IOException {
    manage(server);
    return Exit.OK;
  }

  /** Prints a listing, page after page: the named fields of each item, or the item itself. */
  final void list(ApiClient server, Target target, String member, String... fields) {
    String after = null;
    do {
      JsonNode page = server.call("GET", target.with("after", after));
      page.path(member)
          .forEach(
              item -> shell().say(item.isObject() ? Status.fields(item, fields) : item.asText()));
      after = page.path("next").textValue();
    } while (after != null);
  }

  /** A command that uploads a CSV file. */
  abstract static class Import extends AdminCommand {
    @Option(
        names = "--charset",
        paramLabel = "NAME",
        description = "The file's encoding, if it is neither Unicode nor Windows-1252.")
    @Nullable Charset charset;

    final Upload csv(Path file) throws IOException {
      return upload(charset == null ? "text/csv" : "text/csv; charset=" + charset.name(), file);
    }
  }
}
