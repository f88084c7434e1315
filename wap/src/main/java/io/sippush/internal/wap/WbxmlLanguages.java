package io.sippush.internal.wap;

import io.sippush.internal.wap.WbxmlLanguage.Element;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The token tables of the documents that travel as WBXML. */
final class WbxmlLanguages {
  private static final Map<String, Integer> URL_PARTS = tokens("", "85: .com/ .edu/ .net/ .org/");

  private static final WbxmlLanguage SERVICE_INDICATION =
      new WbxmlLanguage(
          "text/vnd.wap.si",
          "application/vnd.wap.sic",
          0x05,
          List.of(
              new Element("si", "indication (info )?", "", ""),
              new Element("indication", Element.TEXT, "href|si-id|created|si-expires|action", ""),
              new Element("info", "(item )++", "", ""),
              new Element("item", Element.TEXT, "class", "class")),
          tokens(
              "",
              """
          05: action=signal-none action=signal-low action=signal-medium action=signal-high action=delete
          0A: created= href= href=http:// href=http://www. href=https:// href=https://www.
          10: si-expires= si-id= class="""),
          URL_PARTS);

  private static final WbxmlLanguage SERVICE_LOADING =
      new WbxmlLanguage(
          "text/vnd.wap.sl",
          "application/vnd.wap.slc",
          0x06,
          List.of(new Element("sl", "", "href|action", "href")),
          tokens(
              "",
              """
          05: action=execute-low action=execute-high action=cache
          08: href= href=http:// href=http://www. href=https:// href=https://www."""),
          URL_PARTS);

  private static final WbxmlLanguage CACHE_OPERATION =
      new WbxmlLanguage(
          "text/vnd.wap.co",
          "application/vnd.wap.coc",
          0x07,
          List.of(
              new Element("co", "(invalidate-object |invalidate-service )++", "", ""),
              new Element("invalidate-object", "", "uri", "uri"),
              new Element("invalidate-service", "", "uri", "uri")),
          tokens("", "05: uri= uri=http:// uri=http://www. uri=https:// uri=https://www."),
          URL_PARTS);

  private static final WbxmlLanguage EMAIL_NOTIFICATION =
      new WbxmlLanguage(
          "text/vnd.wap.emn+xml",
          "application/vnd.wap.emn+wbxml",
          0x0D,
          List.of(new Element("emn", "", "mailbox|timestamp", "mailbox")),
          tokens(
              "",
              """
          05: timestamp= mailbox= mailbox=mailat: mailbox=pop:// mailbox=imap://
          0A: mailbox=http:// mailbox=http://www. mailbox=https:// mailbox=https://www."""),
          tokens("", "85: .com .edu .net .org"));

  private static final Map<String, Integer> PARAMETER_NAMES =
      tokens(
          "name=",
          """
      07: NAME NAP-ADDRESS NAP-ADDRTYPE CALLTYPE VALIDUNTIL AUTHTYPE AUTHNAME AUTHSECRET LINGER
      10: BEARER NAPID COUNTRY NETWORK INTERNET PROXY-ID PROXY-PROVIDER-ID DOMAIN PROVURL
      19: PXAUTH-TYPE PXAUTH-ID PXAUTH-PW STARTPAGE BASAUTH-ID BASAUTH-PW PUSHENABLED PXADDR
      21: PXADDRTYPE TO-NAPID PORTNBR SERVICE LINKSPEED DNLINKSPEED LOCAL-ADDR LOCAL-ADDRTYPE
      29: CONTEXT-ALLOW TRUST MASTER SID SOC WSP-VERSION PHYSICAL-PROXY-ID CLIENT-ID
      31: DELIVERY-ERR-SDU DELIVERY-ORDER TRAFFIC-CLASS MAX-SDU-SIZE MAX-BITRATE-UPLINK
      36: MAX-BITRATE-DNLINK RESIDUAL-BER SDU-ERROR-RATIO TRAFFIC-HANDL-PRIO TRANSFER-DELAY
      3B: GUARANTEED-BITRATE-UPLINK GUARANTEED-BITRATE-DNLINK PXADDR-FQDN PROXY-PW PPGAUTH-TYPE
      47: PULLENABLED DNS-ADDR MAX-NUM-RETRY FIRST-RETRY-TIMEOUT REREG-THRESHOLD T-BIT
      4E: AUTH-ENTITY SPI
      12E: AACCEPT AAUTHDATA AAUTHLEVEL AAUTHNAME AAUTHSECRET AAUTHTYPE ADDR ADDRTYPE APPID
      137: APROTOCOL PROVIDER-ID TO-PROXY URI RULE""");

  private static final Map<String, Integer> CHARACTERISTIC_TYPES =
      tokens(
          "type=",
          """
      51: PXLOGICAL PXPHYSICAL PORT VALIDITY NAPDEF BOOTSTRAP VENDORCONFIG CLIENTIDENTITY
      59: PXAUTHINFO NAPAUTHINFO ACCESS
      155: APPLICATION APPADDR APPAUTH
      159: RESOURCE""");

  /** OMA Provisioning Content 1.1. A name or a value that has no token here goes as a string. */
  private static final WbxmlLanguage PROVISIONING =
      new WbxmlLanguage(
          "text/vnd.wap.connectivity-xml",
          "application/vnd.wap.connectivity-wbxml",
          0x0B,
          List.of(
              new Element("wap-provisioningdoc", "(characteristic )++", "version", ""),
              new Element("characteristic", "(parm |characteristic )*+", "type", "type"),
              new Element("parm", "", "name|value", "name")),
          Stream.of(
                  tokens("", "05: name= value= 45: version= version=1.0 50: type="),
                  PARAMETER_NAMES,
                  CHARACTERISTIC_TYPES)
              .flatMap(table -> table.entrySet().stream())
              .collect(Collectors.toUnmodifiableMap(Map.Entry::getKey, Map.Entry::getValue)),
          tokens(
              "",
              """
          85: IPV4 IPV6 E164 ALPHA APN
          9A: PAP CHAP HTTP-BASIC HTTP-DIGEST
          A3: GSM-SMS
          AA: GSM-CSD GSM-GPRS
          CA: CL-WSP CO-WSP CL-SEC-WSP CO-SEC-WSP
          D0: OTA-HTTP-TO OTA-HTTP-TLS-TO OTA-HTTP-PO OTA-HTTP-TLS-PO"""));

  private WbxmlLanguages() {}

  static Optional<WbxmlLanguage> of(String mediaType) {
    return Stream.of(
            SERVICE_INDICATION, SERVICE_LOADING, CACHE_OPERATION, EMAIL_NOTIFICATION, PROVISIONING)
        .filter(each -> each.sourceType().equals(mediaType))
        .findFirst();
  }

  /** Reads a table in which a hexadecimal number and a colon give the token of the next word. */
  private static Map<String, Integer> tokens(String prefix, String table) {
    Map<String, Integer> tokens = new HashMap<>();
    int next = 0;
    for (String word : List.of(table.split("\\s+"))) {
      if (word.matches("\\p{XDigit}+:")) {
        next = Integer.parseInt(word.replace(":", ""), 16);
      } else {
        tokens.put(prefix + word, next++);
      }
    }
    return Map.copyOf(tokens);
  }
}
