package io.sippush.internal.server.text;

import static java.util.Objects.requireNonNullElse;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.internal.gateway.model.Tokens;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Small pieces of the sentences that users read. */
public final class Words {
  private static final Pattern UNPRINTABLE = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]");

  private Words() {}

  /** The known word that takes the fewest edits to reach. There must be one. */
  public static String nearest(String word, Collection<String> known) {
    String start = word.substring(0, Math.min(word.length(), 64));
    return Collections.min(known, Comparator.comparingInt(other -> distance(start, other)));
  }

  /** Edits between two words, where swapping neighbours counts as one. */
  private static int distance(String a, String b) {
    int[][] edits = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i <= a.length(); i++) {
      for (int j = 0; j <= b.length(); j++) {
        if (i == 0 || j == 0) {
          edits[i][j] = i + j;
          continue;
        }
        int change = edits[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        edits[i][j] = Math.min(change, Math.min(edits[i - 1][j], edits[i][j - 1]) + 1);
        if (i > 1
            && j > 1
            && a.charAt(i - 1) == b.charAt(j - 2)
            && a.charAt(i - 2) == b.charAt(j - 1)) {
          edits[i][j] = Math.min(edits[i][j], edits[i - 2][j - 2] + 1);
        }
      }
    }
    return edits[a.length()][b.length()];
  }

  /** Someone else's text, made unable to move the cursor or start a line. */
  public static String printable(String text) {
    return UNPRINTABLE.matcher(text).replaceAll("?");
  }

  /** The constant that a token names in any letter case, or an error that lists the choices. */
  public static <E extends Enum<E>> E choice(Class<E> type, String token) {
    try {
      return Tokens.parse(type, token.strip());
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          HeaderText.excerpt(token)
              + " is not one of "
              + Stream.of(type.getEnumConstants())
                  .map(Tokens::of)
                  .collect(Collectors.joining(", ")),
          e);
    }
  }

  /** Why a file could not be used. The JDK's message is often only its name. */
  public static String cause(IOException e) {
    if (e instanceof NoSuchFileException) {
      return "there is no such file";
    } else if (e instanceof AccessDeniedException) {
      return "permission is denied";
    } else if (e instanceof FileAlreadyExistsException) {
      return "a file of that name is in the way";
    } else if (e instanceof FileSystemException failure && failure.getReason() != null) {
      return failure.getReason();
    }
    return requireNonNullElse(e.getMessage(), e.getClass().getSimpleName());
  }
}
