{
  "targets": [
    {
      "target_name": "tapejson",
      "sources": ["<!@(node native/locate.cjs sources)"],
      "include_dirs": [
        "<!(node native/locate.cjs simdjson)",
        "<!(node native/locate.cjs node-addon-api)"
      ],
      "defines": ["<!@(node native/locate.cjs defines)"],
      "cflags_cc": [
        "-std=c++17",
        "-O3",
        "-Wall",
        "-Wextra",
        "-fvisibility=hidden",
        "-fvisibility-inlines-hidden",
        "-ffunction-sections",
        "-fdata-sections",
        "-fno-plt"
      ],
      "cflags!": ["-fno-omit-frame-pointer"],
      "conditions": [
        [
          "OS=='linux'",
          {
            "ldflags": [
              "-Wl,--gc-sections",
              "-Wl,--version-script='<(module_root_dir)/native/exports.map'"
            ]
          }
        ]
      ],
      "xcode_settings": {
        "CLANG_CXX_LANGUAGE_STANDARD": "c++17",
        "GCC_OPTIMIZATION_LEVEL": "3",
        "GCC_SYMBOLS_PRIVATE_EXTERN": "YES",
        "GCC_INLINES_ARE_PRIVATE_EXTERN": "YES",
        "MACOSX_DEPLOYMENT_TARGET": "11.0"
      },
      "msvs_settings": {
        "VCCLCompilerTool": { "AdditionalOptions": ["/utf-8"] }
      }
    }
  ]
}
