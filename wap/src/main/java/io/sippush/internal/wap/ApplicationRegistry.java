package io.sippush.internal.wap;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.regex.Pattern;

/** OMNA's push application ids: all the well-known ones, and a part of the registered ones. */
final class ApplicationRegistry {
  private static final String WAP = "x-wap-application:";
  private static final String OMA = "x-oma-application:";
  private static final long FIRST_REGISTERED = 0x8000;
  private static final Map<Long, String> URIS = new HashMap<>();
  private static final Map<String, Long> CODES = new HashMap<>();

  /** Kannel's initiator writes {@code http://host:wml.ua}, which is no URL, for {@code wml.ua}. */
  private static final Pattern PREFIX = Pattern.compile("^(?:urn:|https?://[^/:]+:)");

  static {
    run(0x00, WAP, "* push.sia wml.ua wta.ua mms.ua push.syncml loc.ua syncml.dm drm.ua emn.ua");
    run(0x0A, WAP, "wv.ua");
    run(0x10, OMA, "ulp.ua dlota.ua java-ams bcast.ua dpe.ua cpm:ua evvm.ua");
    run(0x8000, "x-wap-microsoft:", "localcontent.ua IMclient.ua");
    run(0x8002, "x-wap-docomo:", "imode.mail.ua imode.mr.ua imode.mf.ua");
    run(0x8005, "x-motorola:", "location.ua now.ua otaprov.ua browser.ua splash.ua");
    run(0x800B, "x-wap-nai:", "mvsw.command");
    run(0x8010, "x-wap-openwave:", "iota.ua");
    run(0x9000, "x-wap-docomo:", "imode.mail2.ua");
    run(0x9001, "x-oma-nec:", "otaprov.ua");
    run(0x9002, "x-oma-nokia:", "call.ua");
    run(0x9003, "x-oma-coremobility:", "sqa.ua");
    run(0x9010, "x-oma-nokia:", "sip.ua");
    run(0x9021, "x-3gpp2:", "lcs.ua");
    run(0x9023, "x-3gpp:", "mbms.service.announcement.ua");
    run(0x9045, "x-3gpp:", "mbms.download.delivery.ua");
    run(0x904B, WAP, "push.sia"); // registered twice; the first number is the one to send
    run(0x905B, OMA, "scidm.ua");
    run(0x905D, OMA, "pal.ua");
    run(0x9065, OMA, "push.scws");
    run(0x9071, "x-wap-3gpp:", "gba.andsf");
  }

  private ApplicationRegistry() {}

  /** Names with consecutive numbers. */
  private static void run(long first, String namespace, String names) {
    long code = first;
    for (String name : names.split(" ")) {
      URIS.put(code, namespace + name);
      CODES.putIfAbsent(Text.lower(namespace + name), code);
      if (isWellKnown(code)) {
        CODES.put(name, code);
        CODES.put(WAP + name, code);
      }
      code++;
    }
  }

  static OptionalLong codeOf(String name) {
    Long code =
        CODES.get(
            CODES.containsKey(name) ? name : PREFIX.matcher(Text.lower(name)).replaceFirst(""));
    return code == null ? OptionalLong.empty() : OptionalLong.of(code);
  }

  static Optional<String> uriOf(long code) {
    return Optional.ofNullable(URIS.get(code));
  }

  static boolean isWellKnown(long code) {
    return code < FIRST_REGISTERED && URIS.containsKey(code);
  }

  /** The namespace specific string. */
  static String shortName(String uri) {
    return uri.substring(uri.indexOf(':') + 1);
  }
}
