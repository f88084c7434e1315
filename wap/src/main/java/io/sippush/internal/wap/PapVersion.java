package io.sippush.internal.wap;

import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The PAP versions that we write, oldest first. */
public enum PapVersion {
  V1_0("1.0", "WAPFORUM", "http://www.wapforum.org/DTD"),
  V2_0("2.0", "WAPFORUM", "http://www.wapforum.org/DTD"),
  V2_1("2.1", "WAPFORUM", "http://www.openmobilealliance.org/tech/DTD"),
  V2_2("2.2", "OMA", "http://www.openmobilealliance.org/tech/DTD");

  private static final Pattern IN_PUBLIC_ID =
      Pattern.compile("(?i)PAP[ _]*([0-9]{1,4})\\.([0-9]{1,4})");
  private static final Pattern SUPPORTED =
      Pattern.compile("supported-versions\\s*=\\s*[\"']([^\"']*)");

  private final String number;
  private final String publicId;
  private final String externalId;

  PapVersion(String number, String owner, String folder) {
    this.number = number;
    this.publicId = "-//" + owner + "//DTD PAP " + number + "//EN";
    this.externalId = "PUBLIC \"" + publicId + "\" \"" + folder + "/pap_" + number + ".dtd\"";
  }

  /** The version with a {@link #number}, which is the form to store. */
  public static Optional<PapVersion> of(String number) {
    return Stream.of(values()).filter(version -> version.number.equals(number)).findFirst();
  }

  /** The version that answers a DOCTYPE's public id; empty if its major version is unknown. */
  static Optional<PapVersion> ofPublicId(String publicId) {
    for (PapVersion version : values()) {
      if (version.publicId.equals(publicId)) {
        return Optional.of(version);
      }
    }
    Matcher found = IN_PUBLIC_ID.matcher(publicId);
    if (!found.find()) {
      return Optional.of(V1_0);
    }
    int minor = Integer.parseInt(found.group(2));
    return switch (Integer.parseInt(found.group(1))) {
      case 1 -> Optional.of(V1_0);
      case 2 -> Optional.of(minor == 0 ? V2_0 : minor == 1 ? V2_1 : V2_2);
      default -> Optional.empty();
    };
  }

  /** Our newest version among those of a {@code wap-pap-ver} instruction; failing that, 1.0. */
  static PapVersion newestShared(String internalSubset) {
    Matcher found = SUPPORTED.matcher(internalSubset);
    List<String> theirs = found.find() ? List.of(found.group(1).split("[\\s,]+")) : List.of();
    PapVersion newest = V1_0;
    for (PapVersion ours : values()) {
      if (theirs.contains(ours.number) || theirs.contains(ours.number.charAt(0) + ".*")) {
        newest = ours;
      }
    }
    return newest;
  }

  /** Such as "2.1". */
  public String number() {
    return number;
  }

  String externalId() {
    return externalId;
  }

  boolean isBefore(PapVersion other) {
    return compareTo(other) < 0;
  }
}
