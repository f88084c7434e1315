package io.sippush.internal.gateway.store.postgres;

import java.util.Map;
import java.util.Properties;
import java.util.regex.Pattern;
import org.postgresql.Driver;
import org.postgresql.PGProperty;
import org.postgresql.ds.PGSimpleDataSource;

/** A JDBC URL of PostgreSQL. It may hold a password, so its text form leaves out the parameters. */
public final class DatabaseUrl {
  private static final int CONNECT_SECONDS = 3;

  private final String text;
  private final Properties given;

  private DatabaseUrl(String text, Properties given) {
    this.text = text;
    this.given = given;
  }

  /** Reads a URL, or throws an IllegalArgumentException that does not repeat it. */
  public static DatabaseUrl parse(String text) {
    // The driver logs a URL that it cannot read, password and all, so it sees only a sound one.
    boolean sound =
        text.matches("jdbc:postgresql://[^/?@\\s]*/[^/?]+(\\?.*)?")
            && !Pattern.compile("%(?!\\p{XDigit}{2})").matcher(text).find();
    Properties given = sound ? Driver.parseURL(text, null) : null;
    if (given == null) {
      throw new IllegalArgumentException(
          "this is not a URL such as jdbc:postgresql://db.example.net:5432/push?user=NAME&password=SECRET, with any & or % in the secret percent-encoded");
    }
    return new DatabaseUrl(text, given);
  }

  boolean sets(PGProperty property) {
    return property.isPresent(given);
  }

  /** Connects as the URL says, and where it is silent, to whichever host is the primary. */
  PGSimpleDataSource source() {
    PGSimpleDataSource source = new PGSimpleDataSource();
    source.setUrl(text);
    Map.of(
            PGProperty.TARGET_SERVER_TYPE,
            "primary",
            PGProperty.HOST_RECHECK_SECONDS,
            "1",
            PGProperty.CONNECT_TIMEOUT,
            Integer.toString(CONNECT_SECONDS),
            PGProperty.TCP_KEEP_ALIVE,
            "true",
            PGProperty.PREPARE_THRESHOLD,
            "1")
        .forEach(
            (property, value) -> {
              if (!sets(property)) {
                source.setProperty(property, value);
              }
            });
    // The detail of an error can quote a row, and so content.
    source.setLogServerErrorDetail(false);
    return source;
  }

  @Override
  public String toString() {
    return text.replaceFirst("\\?.*", "");
  }
}
