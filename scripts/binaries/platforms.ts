export interface Platform {
  readonly name: string;
  readonly system: 'linux' | 'darwin' | 'win32';
  readonly arch: 'x64' | 'arm64';
  readonly libc?: 'glibc' | 'musl';
  /** Where the package looks for its binary: see lib/addon/load.ts. */
  readonly file: string;
}

/** The oldest glibc that Node itself runs on. */
export const GLIBC = '2.28';

/** All that a binary may export. */
export const ENTRY_POINTS = ['napi_register_module_v1', 'node_api_module_get_api_version_v1'];

/** A Mach-O library's name for itself. By default it is the path where the library was built. */
export const INSTALL_NAME = '@rpath/tapejson.node';

const SYSTEMS = [['linux', 'glibc'], ['linux', 'musl'], ['darwin'], ['win32']] as const;

/** Those of .github/workflows/release.yml. */
export const PLATFORMS: readonly Platform[] = SYSTEMS.flatMap(([system, libc]) =>
  (['x64', 'arm64'] as const).map((arch) => ({
    name: `${system}-${arch}${libc ? `-${libc}` : ''}`,
    system,
    arch,
    libc,
    file: `prebuilds/${system}-${arch}/tapejson${libc ? `.${libc}` : ''}.node`,
  })),
);
